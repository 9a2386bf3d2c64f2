import { expect, test } from "vitest";
import { build, run } from "./service.ts";

const JSX_LIBRARY = {
  "tsconfig.json": JSON.stringify({ compilerOptions: { jsxImportSource: "tags" } }),
  "node_modules/tags/package.json": JSON.stringify({ name: "tags", exports: { "./jsx-runtime": "./runtime.js" } }),
  "node_modules/tags/runtime.js": `export const jsx = (tag, { children }) => "<" + tag + ">" + children + "</" + tag + ">";`,
};

test("JSX is compiled for the server and for browsers, with tsconfig.json's library", async () => {
  const app = await run(
    {
      ...JSX_LIBRARY,
      "client.jsx": "globalThis.rendered = <i>client</i>;",
      "app.tsx": `import script from "./client.jsx" with { assetBase: "/assets" };
        export const onFetch = () => new Response(<b>{script as string}</b>);`,
    },
    { entry: ["app.tsx"] },
  );
  const [, script] = /^<b>(\/assets\/client-\w{12}\.js)<\/b>$/.exec(await app.text());
  const browser = {};
  new Function("globalThis", await app.text(script))(browser);
  expect(browser.rendered).toBe("<i>client</i>");
});

const styled = (colour: string) => ({
  "base.css": `a { color: ${colour} }`,
  "page.css": `@import "./base.css"; b { background: url(/site.png) }`,
  "card.module.css": ".card { margin: 1px }",
  "client.js": `import "./page.css"; import names from "./card.module.css"; document.body.className = names.card;`,
  "app.js": `import script from "./client.js" with { assetBase: "/assets" };
    import styles from "./client.js" with { assetBase: "/assets", type: "css" };
    export const onFetch = () => Response.json({ script, styles });`,
});

test("the styles that a script imports become one sheet, whose URL follows its content", async () => {
  const [app, edited] = [await run(styled("red")), await run(styled("tan"))];
  const { script, styles } = await app.json();
  const { headers, text } = await app.fetch(styles);
  expect(headers.get("content-type")).toBe("text/css; charset=utf-8");
  const [, className] = /^a\{color:red\}b\{background:url\(\/site\.png\)\}\.(\w+)\{margin:1px\}/.exec(text);
  expect(await app.text(script)).toContain(`"${className}"`);
  expect(await edited.json()).toEqual({ script, styles: expect.not.stringContaining(styles) });
});

test("a style sheet that a handler imports as code is warned of, unlike one that it publishes", async () => {
  const files = styled("red");
  const { warnings } = await build({ ...files, "app.js": `import "./base.css"; ${files["app.js"]}` });
  expect(warnings).toEqual([expect.stringContaining("No browser gets base.css")]);
});

test.each([
  [`import url from "./empty.js" with { assetBase: "/a", type: "css" }; console.log(url);`, "imports no CSS"],
  [`import url from "./page.css" with { assetBase: "../a" }; console.log(url);`, "must be a plain path"],
])("%s fails the build", async (line, message) => {
  const files = { ...styled("red"), "empty.js": "", "app.js": `${line} export const onFetch = () => {};` };
  await expect(build(files)).rejects.toThrow(message);
});
