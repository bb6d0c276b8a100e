// Prints the figures of docs/playground.md.

import { readFileSync } from "node:fs";
import { ADDRESS, launch, Playground } from "./browser.js";

const KEYS = 31;
const script = readFileSync(new URL("../examples/lua.txt", import.meta.url), "utf8");
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1360, height: 820 } });
const playground = new Playground(page);

await playground.open(ADDRESS);
console.log(
  `From opening the page to the first tree: ${Math.round(await page.evaluate(() => performance.now()))} ms\n`,
);
await playground.example("Lua 5.4");

// A measure runs from a key until the rows of the new tree are laid out, with its errors and colours.
await page.evaluate(() => {
  addEventListener("keydown", () => performance.mark("key"), true);
  new MutationObserver(async () => {
    if (performance.getEntriesByName("key").length === 0 || document.body.classList.contains("busy")) return;
    // The last answer is shown in the same turn.
    await Promise.resolve();
    document.body.getBoundingClientRect();
    performance.mark("tree");
    performance.clearMarks();
  }).observe(document.body, { attributes: true });
});

/** @typedef {{ name: string, tid: number, ts: number, tts: number, tdur?: number, args: { name?: string } }} Event */

/**
 * For each key, in microseconds: the processor time of the page and of its worker, and the time that has passed.
 * @param {Event[]} events
 */
function timesOf(events) {
  const named = (/** @type {string} */ name) => events.filter((it) => it.name === name);
  const workers = named("thread_name").filter((it) => it.args.name?.startsWith("DedicatedWorker"));
  const tasks = named("RunTask").filter((task) => workers.some((it) => it.tid === task.tid));
  return named("tree").map((end) => {
    const start = named("key").findLast((it) => it.ts < end.ts) ?? end;
    const own = tasks.filter((task) => start.ts < task.ts && task.ts < end.ts);
    const [main, worker] = [end.tts - start.tts, own.reduce((sum, task) => sum + (task.tdur ?? 0), 0)];
    return [main, worker, main + worker, end.ts - start.ts];
  });
}

/** @param {string} label @param {"grammar" | "input"} pane @param {string} place @param {string} key */
async function type(label, pane, place, key) {
  await page.locator(`#${pane} .cm-content`).focus();
  for (const move of place.split(" ")) await page.keyboard.press(move);
  await page.evaluate(() => performance.clearMarks());
  await browser.startTracing(page, { categories: ["blink.user_timing", "disabled-by-default-devtools.timeline"] });
  for (let count = 0; count < KEYS; count++) {
    await page.keyboard.press(count % 2 ? "Backspace" : key);
    await page.waitForTimeout(150);
    await playground.settle();
  }
  const times = timesOf(JSON.parse(String(await browser.stopTracing())).traceEvents);
  const medians = [0, 1, 2, 3].map((column) => {
    const sorted = times.map((row) => row[column] ?? 0).sort((one, other) => one - other);
    return `${((sorted[KEYS >> 1] ?? Number.NaN) / 1000).toFixed(1)} ms`;
  });
  const [nodes] = await playground.texts("#Tree .bar span");
  console.log(`| ${label} | ${nodes} | ${medians.join(" | ")} |`);
}

console.log("| A key in | Tree | Page | Worker | Both | Wall time |\n|---|--:|--:|--:|--:|--:|");
await type("the Lua grammar", "grammar", "ControlOrMeta+Home End", "x");
for (const copies of [1, 10, 180]) {
  await playground.paste("input", script.repeat(copies));
  const lines = copies * (script.split("\n").length - 1);
  await type(`${lines} lines of Lua`, "input", "ControlOrMeta+Home ArrowDown End", "x");
}
await browser.close();
