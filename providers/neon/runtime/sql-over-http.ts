// Neon's protocol for SQL over HTTP, as its own client speaks it.

export interface HttpQuery {
  query: string;
  params: (string | null)[];
}

export interface HttpResult {
  command: string;
  rowCount: number | null;
  fields: { name: string; dataTypeID: number }[];
  /** Each value in Postgres's text form. */
  rows: (string | null)[][];
}

/** One host takes the queries for every database of a region. */
export function sqlHost(databaseHost: string): string {
  return databaseHost.replace(/^[^.]+/, "api");
}

/** Several queries run in one transaction. One runs outside any, as VACUUM must. */
export function sqlRequest(url: string, queries: HttpQuery[], readOnly?: boolean): [string, RequestInit] {
  const headers = {
    "content-type": "application/json",
    "neon-connection-string": url,
    "neon-raw-text-output": "true",
    "neon-array-mode": "true",
    ...(readOnly && { "neon-batch-read-only": "true" }),
  };
  const body = JSON.stringify(queries.length === 1 && !readOnly ? queries[0] : { queries });
  return [`https://${sqlHost(new URL(url).hostname)}/sql`, { method: "POST", headers, body }];
}

/** Throws Postgres's error, with its `code`, `detail`, `constraint` and so on. */
export async function sqlResults(response: Response): Promise<HttpResult[]> {
  const text = await response.text();
  if (!response.ok && !text.startsWith('{"'))
    throw new Error(`Neon answered ${response.status}: ${text.slice(0, 300)}`);
  const answer = JSON.parse(text);
  if (!response.ok) throw Object.assign(new Error(answer.message), answer);
  return answer.results ?? [answer];
}
