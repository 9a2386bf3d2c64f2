# Copy to .github/workflows/. docs/ci.md lists the secrets and stacks that it expects.
name: Waybill

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]
  push:
    branches: [main]

permissions:
  contents: read

# One run at a time for each stack. A deploy that has started is never cancelled.
concurrency:
  group: waybill-${{ github.event.number || 'prod' }}
  cancel-in-progress: false

env:
  STACK: ${{ github.event.number && format('pr-{0}', github.event.number) || 'prod' }}

jobs:
  diff:
    # It needs no secret, so it runs for forks too.
    if: github.event_name == 'pull_request' && github.event.action != 'closed'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v5
        with: { fetch-depth: 2, persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 24 }
      - run: npm ci
      - name: Compare with the base
        # HEAD is the pull request merged into its base, so HEAD^ is the base.
        run: |
          printf '<!-- waybill -->\n### What this changes in production\n\n' > "$RUNNER_TEMP/diff.md"
          npx --no-install waybill diff --stack prod --base HEAD^ --format markdown >> "$RUNNER_TEMP/diff.md"
          cat "$RUNNER_TEMP/diff.md" >> "$GITHUB_STEP_SUMMARY"
      - name: Keep one comment up to date
        # A fork's token cannot comment. Its diff is in the job's summary.
        if: github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]'
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.number }}
        run: |
          issues="repos/$GITHUB_REPOSITORY/issues"
          ours='.[] | select(.user.login == "github-actions[bot]" and (.body | startswith("<!-- waybill -->"))) | .id'
          id=$(gh api --paginate "$issues/$NUMBER/comments" --jq "$ours" | tail -n 1)
          if [ -n "$id" ]; then
            gh api --silent --method PATCH "$issues/comments/$id" --field "body=@$RUNNER_TEMP/diff.md"
          else
            gh api --silent --method POST "$issues/$NUMBER/comments" --field "body=@$RUNNER_TEMP/diff.md"
          fi

  stack:
    # Forks and Dependabot get no secrets, and so no stack.
    if: >-
      github.event_name == 'push' ||
      (github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]')
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 24 }
      - run: npm ci
      - name: Deploy, or destroy a closed pull request's stack
        env:
          ACTION: ${{ github.event.action }}
          PULUMI_BACKEND_URL: ${{ secrets.PULUMI_BACKEND_URL }}
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
          # Your vendors' credentials.
          CLOUDFLARE_ACCOUNT_ID: ${{ secrets.CLOUDFLARE_ACCOUNT_ID }}
          CLOUDFLARE_API_TOKEN: ${{ secrets.CLOUDFLARE_API_TOKEN }}
          # Your app's secrets. Each has a `secret set` line below.
          SIGNING_KEY: ${{ secrets.SIGNING_KEY }}
        run: |
          # Without these two, state would be written to this runner's disk and lost with it.
          : "${PULUMI_BACKEND_URL:?is not among the secrets}" "${PULUMI_CONFIG_PASSPHRASE:?is not among the secrets}"
          printenv SIGNING_KEY | npx --no-install waybill secret set SIGNING_KEY --stack "$STACK"
          if [ "$ACTION" = closed ]; then
            npx --no-install waybill destroy --stack "$STACK" --yes
          else
            npx --no-install waybill up --stack "$STACK" --yes
          fi
