/** By reason, the files that are left out: each is about something that the runtime does not have at all. */
export const NOT_RUN: Record<string, RegExp> = {
  "not in the standards": /\.tentative\.|Handle-(getUniqueId|move|remove)\./,
  "IndexedDB and storage buckets": /-(IndexedDB|buckets)\./,
  "cookie subscriptions and change events": /[sS]ubscri|cookiechange/,
  "the layout of a browser's interface objects": /\/idlharness\./,
};

/** By reason, a pattern for "<suite>: <file>: <test>". */
export const EXPECTED_FAILURES: Record<string, RegExp> = {
  "A server's fetch gives no opaque or CORS-filtered response": /^caches.*cache-(put|match)\..*(opaque|cors-exposed)/,
  "A service has no base URL, so a path does not find a whole URL": /: Cache.addAll with Request arguments$/,
  "A root has its manifest key for a name": /\/root-name\./,
  "Node 24's pipeTo ends before it sees the abort, whatever it writes to": /: abort\(\) aborts write$/,
  "Miniflare's S3 takes no key with a line break": /^directories in S3.*getFileHandle.* all valid ASCII characters/,
  "The standard has since cut a cookie down to its name and value": /\/cookieListItem_attributes\./,
  "The standard has since come to trim whitespace": /: cookieStore.set with whitespace at /,
  "The polyfill takes no astral character in a group's name": /^URLPattern polyfill.*:a[\u{10000}-\u{fffff}]b/u,
  "The polyfill has no set operations in a regular expression": /^URLPattern polyfill.*(\]--a|&&\[)/,
  "The polyfill refuses stray characters in a host or port":
    /^URLPattern polyfill.*("port":"(80 |8\\t0|80(\?|\\\\)?x)"|example\{\.com\/\}|"bad([#/]|\\[\\nrt]|\\{4})hostname"\}\] Inputs: \[\{)/,
};
