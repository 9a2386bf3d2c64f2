name: hono

services:
  web:
    entry: src/app.js
    env: { GREETING: hello }

stacks:
  local: { services: { web: { port: 0 } } }
  bun: { target: bun, services: { web: { port: 0 } } }
  cloudflare: { target: cloudflare }
  aws: { target: aws }
  fastly: { target: fastly }
  vercel: { target: vercel }
  netlify: { target: netlify }
