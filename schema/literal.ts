// The sections with no expressions in them: what planning works on, and what the Pulumi components take.
import type * as z from "zod";
import { loggingSchema } from "./logging.ts";
import { serviceSchema } from "./service.ts";
import { stackSettingsSchema } from "./stack.ts";
import { storeSchemas } from "./stores.ts";
import { literally } from "./values.ts";

export const literalService = serviceSchema(literally);
export const literalStores = storeSchemas(literally);
export const literalLogging = loggingSchema(literally);
export const literalStack = stackSettingsSchema(literally);

export type ServiceSettings = z.input<typeof literalService>;
export type CacheSettings = z.input<typeof literalStores.cache>;
export type DirectorySettings = z.input<typeof literalStores.directory>;
export type DatabaseSettings = z.input<typeof literalStores.database>;
