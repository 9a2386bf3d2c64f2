/** Marks a response that was cloned. The engine would send its own body, which has been read. */
export const TWIN = Symbol.for("waybill.fastly.twin");

export function sendable(response: Response): Response {
  return TWIN in response ? new Response(response.body, response) : response;
}
