// Follows docs/webassembly.md, with the parser that the page generates for the grammar there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { launch, linkTo, Playground } from "./browser.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const manual = readFileSync(join(root, "docs/webassembly.md"), "utf8");

/** The code block that starts with this text. @param {string} start */
function block(start) {
  const found = [...manual.matchAll(/^```\S+\n(.*?)^```/gms)].find(([, code]) => code?.startsWith(start));
  return found?.[1] ?? assert.fail(`no block starts with ${start}`);
}

test("a generated parser runs as WebAssembly", async (context) => {
  const crate = mkdtempSync(join(tmpdir(), "ll1-"));
  const browser = await launch();
  context.after(() => browser.close());
  context.after(() => rmSync(crate, { recursive: true }));
  const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
  const playground = new Playground(page);
  await playground.open(linkTo({ grammar: block("// src/sum.ll1"), view: "Rust" }));
  await playground.press("Copy");

  mkdirSync(join(crate, "src"));
  writeFileSync(join(crate, "src/sum.rs"), await page.evaluate(() => navigator.clipboard.readText()));
  writeFileSync(join(crate, "src/lib.rs"), block("// src/lib.rs"));
  const runtime = `[dependencies]\nll1-runtime.path = ${JSON.stringify(join(root, "ll1-runtime"))}\n`;
  writeFileSync(join(crate, "Cargo.toml"), block("# Cargo.toml") + runtime);
  const env = { ...process.env, CARGO_TARGET_DIR: join(crate, "target") };
  execFileSync("cargo", "build --quiet --release --target wasm32-unknown-unknown".split(" "), { cwd: crate, env });
  const body = readFileSync(join(crate, "target/wasm32-unknown-unknown/release/sum.wasm"));
  context.diagnostic(`sum.wasm has ${body.length} bytes`);

  // These requests never leave the browser.
  await page.route("**/sum.wasm", (route) => route.fulfill({ body, contentType: "application/wasm" }));
  await page.route("**/index.html", (route) => route.fulfill({ body: "", contentType: "text/html" }));
  await page.goto("http://localhost/index.html");
  const nested = (/** @type {number} */ depth) => `${"(".repeat(depth)}7${")".repeat(depth)}`;
  const inputs = ["10 - (2 + 3)", "1 + + 2", nested(50_000), nested(200_000)];
  const results = await page.evaluate(
    `(async () => { ${block("// sum.js")}\n return ${JSON.stringify(inputs)}.map(evaluate); })()`,
  );
  assert.deepEqual(results.slice(0, 3), ["5", '1:5: expected "(" or NUMBER, found "+"', "7"]);
  assert.match(results[3], /nest|deep/);
});
