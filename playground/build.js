// Builds dist/index.html. It is one file that holds everything, so that it also works when opened from a disk.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));

/** The generator, as WebAssembly. */
function generator() {
  const command = "rustc --package ll1-playground --target wasm32-unknown-unknown --profile playground";
  // The generator's limits are made for the stack of a main thread.
  const options = `--message-format json-render-diagnostics -- -C link-arg=-zstack-size=${8 << 20}`;
  const messages = execFileSync("cargo", `${command} ${options}`.split(" "), { stdio: ["ignore", "pipe", "inherit"] });
  const lines = messages.toString().trim().split("\n");
  /** @type {string[]} */
  const files = lines.flatMap((line) => JSON.parse(line).filenames ?? []);
  return readFileSync(files.findLast((file) => file.endsWith(".wasm")) ?? "");
}

/** @param {string} entry @param {Record<string, string>} define */
function bundle(entry, define = {}) {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    target: "es2024",
    define: { "import.meta.url": "location.href", ...define },
    loader: { ".ll1": "text", ".txt": "text" },
  });
  return outputFiles.map((file) => file.text).join("");
}

const script = bundle("src/main.ts", { WORKER: JSON.stringify(bundle("src/worker.ts")) });
/** @type {Record<string, string>} */
const parts = {
  SCRIPT: `<script>${script}</script>`,
  STYLE: `<style>${bundle("src/style.css")}</style>`,
  DIGEST: createHash("sha256").update(script).digest("base64"),
  // Brotli makes it a quarter smaller than gzip does. That pays for the decoder, which browsers do not lend to scripts.
  GENERATOR: brotliCompressSync(generator()).toString("base64"),
  DECODER: gzipSync(readFileSync(new URL(import.meta.resolve("brotli-dec-wasm/web/bg.wasm")))).toString("base64"),
};
const page = readFileSync("src/index.html", "utf8").replace(/<!--([A-Z]+)-->/g, (all, name) => parts[name] ?? all);
mkdirSync("dist", { recursive: true });
writeFileSync("dist/index.html", page);

const megabytes = (/** @type {number} */ bytes) => `${(bytes / 1e6).toFixed(2)} MB`;
console.log(`dist/index.html has ${megabytes(page.length)}, and ${megabytes(gzipSync(page).length)} compressed.`);
