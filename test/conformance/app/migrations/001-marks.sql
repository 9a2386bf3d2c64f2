CREATE TABLE marks (name TEXT NOT NULL, note TEXT);
