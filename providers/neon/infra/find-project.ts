import type { ProjectListItem } from "@neondatabase/api-client";
import { WaybillError } from "../../../src/errors.ts";
import { type NeonApi, NeonRefusal } from "./api.ts";

const PAGE_SIZE = 400;

/** An organization's key implies its organization. A personal key needs one named, which is plain if there is only one. */
export async function impliedOrganization(api: NeonApi): Promise<string | undefined> {
  try {
    await api.listProjects({ limit: 1 });
    return undefined;
  } catch (error) {
    if (!(error instanceof NeonRefusal && error.message.includes("org_id"))) throw error;
  }
  const { organizations } = (await api.getCurrentUserOrganizations()).data;
  if (organizations.length === 1) return organizations[0]?.id;
  const choices = organizations.map(({ id, name }) => `${id} (${name})`).join(", ");
  throw new WaybillError(
    `NEON_API_KEY is a personal key with ${organizations.length} organizations.`,
    `Write \`neon: { orgId: ... }\` in the stack. The choices are: ${choices || "none"}.`,
  );
}

/** Neon lets projects share a name, so only this search keeps a repeated create from making a second one. */
export async function findProject(api: NeonApi, name: string, orgId?: string): Promise<ProjectListItem | undefined> {
  const found: ProjectListItem[] = [];
  let cursor: string | undefined;
  do {
    const { data } = await api.listProjects({ search: name, org_id: orgId, limit: PAGE_SIZE, cursor });
    if (data.unavailable_project_ids?.length) {
      throw new WaybillError(
        `Neon could not list every project, so it is unknown whether ${name} exists.`,
        "Run the command again when the vendor has recovered.",
      );
    }
    found.push(...data.projects.filter((project) => project.name === name));
    // The last page has a cursor too.
    cursor = data.projects.length === PAGE_SIZE ? data.pagination?.cursor : undefined;
  } while (cursor);
  if (found.length <= 1) return found[0];
  throw new WaybillError(
    `Neon has ${found.length} projects named ${name}: ${found.map(({ id }) => id).join(", ")}.`,
    "In Neon's console, rename all but the one that holds your data.",
  );
}
