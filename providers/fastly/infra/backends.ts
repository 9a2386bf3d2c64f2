import type { input } from "@pulumi/fastly/types/index.js";
import { backendName } from "../runtime/layout.ts";

// Fastly's own (1 s, 15 s and 10 s) are too short for a database that is waking up.
const TIMEOUTS = { connectTimeout: 5_000, firstByteTimeout: 60_000, betweenBytesTimeout: 60_000 };

function backendOf(host: string): input.ServiceComputeBackend & { name: string } {
  const [address = "", written = "443"] = host.toLowerCase().split(":");
  const port = Number(written);
  const useSsl = port !== 80;
  return {
    name: backendName(address, port),
    address,
    port,
    overrideHost: port === 443 || port === 80 ? address : `${address}:${port}`,
    useSsl,
    ...(useSsl && { sslCheckCert: true, sslCertHostname: address, sslSniHostname: address }),
    ...TIMEOUTS,
  };
}

export function distinctByName<Named extends { name: string }>(all: Named[]): Named[] {
  return [...new Map(all.map((one) => [one.name, one])).values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** One backend for each `host` or `host:port`. Every port but 80 speaks TLS. */
export function backendsOf(hosts: string[]): input.ServiceComputeBackend[] {
  return distinctByName(hosts.map(backendOf));
}
