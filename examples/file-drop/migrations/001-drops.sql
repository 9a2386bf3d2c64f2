-- Written for both SQLite and Postgres. Times are ISO 8601 in UTC, which sort as text.
CREATE TABLE drops (
  id TEXT PRIMARY KEY,
  name TEXT NOT NULL,
  size INTEGER NOT NULL,
  expires TEXT NOT NULL
);

CREATE INDEX drops_by_expiry ON drops (expires);
