import { beforeAll, describe } from "vitest";
import { honoProject, honoSuite } from "../../conformance/index.ts";
import { fileDropProject, fileDropSecrets, fileDropSuite } from "../../examples/file-drop-suite.ts";
import { rehearse } from "../../support/cloud.ts";

describe("the example, on Lambda with S3, DynamoDB and Neon", () => {
  let url: string;
  beforeAll(async () => {
    ({ url } = (await rehearse(fileDropProject(), "aws", { secrets: fileDropSecrets })).services.web);
  });
  fileDropSuite(() => url);
});

describe("Hono, on Lambda", () => {
  let url: string;
  beforeAll(async () => {
    ({ url } = (await rehearse(honoProject(), "aws")).services.web);
  });
  honoSuite(() => url);
});
