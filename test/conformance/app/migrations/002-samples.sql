CREATE INDEX marks_by_name ON marks (name);
CREATE TABLE samples (id TEXT PRIMARY KEY, whole BIGINT, fraction DOUBLE PRECISION, words TEXT, bytes BYTEA, data JSON);
