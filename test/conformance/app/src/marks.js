// Evidence of work that outlives a response. It is kept in Postgres, which every instance sees at once.
export const mark = (name, note = "") => databases.get("postgres").exec`INSERT INTO marks VALUES (${name}, ${note})`;

export async function marks(name) {
  const rows = await databases.get("postgres").query`SELECT note FROM marks WHERE name = ${name}`;
  return rows.map(({ note }) => note);
}

export const markSchedule = (style, { cron, scheduledTime }) =>
  mark("schedule", JSON.stringify({ style, cron, scheduledTime }));
