import { Provider } from "@pulumi/cloudflare/provider.js";
import { R2Bucket } from "@pulumi/cloudflare/r2bucket.js";
import { Config, type ResourceTransform } from "@pulumi/pulumi";
import { Cache, Directory, Service } from "waybill/pulumi";

const config = new Config();
const accountId = config.require("accountId");
const provider = new Provider("production", { apiToken: config.requireSecret("apiToken") });

// What a manifest would say once for the stack.
const stack = { target: "cloudflare", cloudflare: { accountId } } as const;

// This program's own bucket. Waybill binds it, and never creates or deletes it.
const bucket = new R2Bucket("photos", { accountId, name: "gallery-photos" }, { provider });
const photos = new Directory("photos", { ...stack, existing: bucket.name });
const views = new Cache("views", { ...stack, ttl: 86_400 }, { providers: [provider] });

// Whatever the components have no argument for can be set on their children.
const withLogpush: ResourceTransform = ({ type, props, opts }) =>
  type === "cloudflare:index/workersScript:WorkersScript" ? { props: { ...props, logpush: true }, opts } : undefined;

const gallery = new Service(
  "gallery",
  {
    ...stack,
    entry: "gallery.ts",
    domain: "photos.example.com",
    uses: { photos: { store: photos, access: "read" }, views },
    secrets: { VIEWER_KEY: config.requireSecret("viewerKey") },
  },
  { providers: [provider], transforms: [withLogpush] },
);

export const url = gallery.url;
