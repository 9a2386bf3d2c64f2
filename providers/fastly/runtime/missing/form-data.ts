// The engine's own `formData()` fills each file with the decimal digits of its bytes.
import { parseMultipart } from "../multipart.ts";

for (const { prototype } of [Request, Response]) {
  const { formData } = prototype;
  prototype.formData = async function (this: Request | Response): Promise<FormData> {
    const type = this.headers.get("content-type") ?? "";
    if (!/^multipart\/form-data/i.test(type)) return formData.call(this);
    return parseMultipart(new Uint8Array(await this.arrayBuffer()), type);
  };
}
