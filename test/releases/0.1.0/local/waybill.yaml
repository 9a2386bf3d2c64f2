name: notes
services:
  api: { entry: api.js, port: 0, secrets: [KEY] }
caches:
  sessions: {}
  pages: { type: redis }
directories:
  uploads: { renamedFrom: files }
databases:
  main: { type: sqlite, migrations: migrations }
stacks:
  kept: { target: node }
