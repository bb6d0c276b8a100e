import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { ADDRESS, launch, linkTo, Playground } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const LIST = 'skip " ";\ntoken NAME = r"[a-z😀é]+";\npub list = "[" item ** "," "]";\nitem = NAME | list;';
const EXPRESSIONS = "E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | id";

/**
 * Runs on a new page, which must raise no error and fetch nothing.
 * @param {string} name
 * @param {Parameters<typeof linkTo>[0] | null} work
 * @param {(playground: Playground, page: import("playwright-core").Page) => Promise<void>} steps
 * @param {import("playwright-core").BrowserContextOptions} options
 */
function scenario(name, work, steps, options = {}) {
  test(name, async () => {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    const page = await context.newPage();
    /** @type {unknown[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(error));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on(
      "request",
      (request) => /^blob:|^data:/.test(request.url()) || request.isNavigationRequest() || faults.push(request.url()),
    );
    const playground = new Playground(page);
    try {
      await playground.open(work ? linkTo(work) : ADDRESS);
      await steps(playground, page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

test("the page is under 1.5 MB compressed", () => {
  assert.ok(gzipSync(readFileSync(new URL(ADDRESS))).length < 1.5e6);
});

scenario("each example has a tree, and an answer in each view", null, async (it) => {
  const views = await it.texts("[role=tab]");
  for (const example of await it.texts("#examples optgroup option")) {
    await it.example(example);
    assert.match(await it.status("input"), /is valid|has \d+ trees/, example);
    const hasParser = /a parser can be made/.test(await it.status("grammar"));
    assert.equal(hasParser, !/dangling|Ambiguous/.test(example), example);
    for (const view of views) {
      await it.view(view);
      const notices = await it.texts(`#${view} .notice:visible`);
      assert.equal(notices.length, view === "Rust" && !hasParser ? 1 : 0, `${example}, ${view}: ${notices}`);
    }
  }
});

scenario("a grammar's error has a quick fix, and leaves the last tree", { grammar: LIST, input: "[a]" }, async (it) => {
  await it.paste("grammar", `// 😀\n${LIST.replace('"[" item', '"[" itme')}`);
  assert.deepEqual(await it.texts("#grammar .cm-lintRange-error"), ["itme"]);
  assert.deepEqual(await it.texts("[role=treeitem]"), ["list", '"["', "item", 'NAME"a"', '"]"']);
  assert.equal((await it.texts("#outdated:visible")).length, 1);
  await it.press("Change to item");
  assert.equal(await it.text("grammar"), `// 😀\n${LIST}`);
  assert.match(await it.status("grammar"), /a parser can be made/);
  assert.deepEqual(await it.texts("#grammar .c-token"), ["NAME", "NAME"]);
});

scenario("an input has errors, repairs and colours", null, async (it, page) => {
  await it.example("JSON");
  await it.paste("input", '["😀é" true, 1]');
  assert.equal(await it.status("input"), "The input has 1 error.");
  assert.ok((await it.texts("[role=treeitem]")).includes('","missing'));
  await page.keyboard.press("ControlOrMeta+.");
  await it.settle();
  assert.equal(await it.text("input"), '["😀é", true, 1]');
  assert.deepEqual(await it.texts("#input :is(.c-string, .c-keyword, .c-number)"), ['"😀é"', "true", "1"]);

  await it.example("Scopes and names");
  await it.paste("input", "let size = 1; return sise;");
  assert.match((await it.texts("#input .problems")).join(), /sise.*size/);
});

scenario("pointing marks both ways", { grammar: LIST, input: "[😀, [é, b]]" }, async (it, page) => {
  await page.getByRole("treeitem").filter({ hasText: "list" }).nth(1).hover();
  assert.deepEqual(await it.texts("#input .pointed"), ["[é, b]"]);
  await page.locator("#input .c-name").nth(1).hover();
  assert.deepEqual(await it.texts("[role=treeitem][aria-selected=true]"), ['NAME"é"']);

  await page.selectOption("#Tree select", "drawing");
  await page.locator("#Tree g.token").nth(1).hover();
  assert.deepEqual(await it.texts("#input .pointed"), ["😀"]);
  await page.locator("#input .c-name").last().hover();
  assert.deepEqual(await it.texts("#Tree .marked"), ["b"]);
});

scenario("it works by keyboard", { grammar: LIST, input: "[a, b]" }, async (it, page) => {
  const press = async (/** @type {string} */ keys) => {
    for (const key of keys.split(" ")) await page.keyboard.press(key);
    await it.settle();
  };
  // From the grammar, past the line between the columns and the input's two controls.
  await page.locator("#grammar .cm-content").focus();
  await press("Tab Tab Tab Tab End ArrowLeft x");
  assert.equal(await it.text("input"), "[a, bx]");
  await press("Tab Tab Tab Tab Home ArrowDown ArrowDown");
  assert.deepEqual(await it.texts("#input .pointed"), ["a"]);
  await press("ArrowLeft");
  assert.deepEqual(await it.texts("[role=treeitem][aria-expanded=false]"), ['item"a"']);
  await press("Enter z");
  assert.equal(await it.text("input"), "[z, bx]");
  await press("Tab Tab ArrowRight ArrowRight");
  assert.deepEqual(await it.texts("[role=tab][aria-selected=true]"), ["Sets"]);
});

scenario("the sets grow pass by pass", { grammar: EXPRESSIONS, textbook: true, view: "Sets" }, async (it) => {
  assert.deepEqual((await it.texts("#Sets td")).slice(4, 8), ["E'", "yes", "+ ε", ") $"]);
  assert.ok((await it.texts("#Sets tr")).includes("E' -> ε) $"));
  await it.press("First pass");
  assert.deepEqual(await it.texts("#Sets .marked"), ["yes", "+ ε", "( id"]);
  await it.press("Next pass");
  assert.deepEqual(await it.texts("#Sets :is(output, .marked)"), ["Nullable and FIRST, pass 2", "( id"]);
});

scenario(
  "the transforms take a table's conflicts away",
  { grammar: "E -> E + n | n", textbook: true },
  async (it, page) => {
    await it.view("Transforms");
    assert.deepEqual(await it.texts("#Transforms mark"), ["E -> n E'", "E' -> + n E' | ε"]);
    await it.view("Table");
    assert.deepEqual(await it.texts("#Table td.bad"), ["! E -> E + n! E -> n"]);
    await page.locator("#Table").getByLabel("Rewrite the rules first").check();
    await it.settle();
    assert.deepEqual(await it.texts("#Table :is(td.bad, p)"), ["The grammar is LL(1)."]);
  },
);

scenario(
  "a trace goes forwards and back",
  { grammar: EXPRESSIONS, textbook: true, input: "id + id" },
  async (it, page) => {
    const state = async () => {
      const parts = [".action code", ".stack code", "td.marked", ".grown g"].map((part) => it.texts(`#Trace ${part}`));
      return (await Promise.all(parts)).map((texts) => texts.join(" "));
    };
    await it.view("Trace");
    await it.press("Next step");
    const second = ["expand T -> id", "T E' $", "T -> id", "E T E'"];
    assert.deepEqual(await state(), second);
    await it.press("Next step");
    await it.press("Previous step");
    assert.deepEqual(await state(), second);
    const last = ["accept", "$", "", "E T id E' + T id E' ε"];
    await it.press("Last step");
    assert.deepEqual(await state(), last);

    await page.selectOption("#Trace select", "backtracking");
    await it.settle();
    await it.press("Last step");
    assert.deepEqual(await state(), last);

    await page.selectOption("#Trace select", "panic");
    await it.paste("input", "+ id id");
    await it.press("Last step");
    assert.deepEqual(await it.texts("#Trace .grown :is(.missing, .skipped)"), ["id"]);
  },
);

scenario("an ambiguity has both trees, and an option settles it", null, async (it, page) => {
  await it.example("The dangling else");
  const trees = ["SifcSifcSgoelseSgo", "SifcSifcSgoelseSgo"];
  assert.deepEqual(await it.texts("#Ambiguity svg"), [...trees, ...trees]);
  const [one, other] = await page.locator("#Ambiguity svg").all();
  assert.notEqual(await one?.innerHTML(), await other?.innerHTML());
  assert.equal((await one?.boundingBox())?.y, (await other?.boundingBox())?.y);
  assert.equal(await page.locator("#Ambiguity .marked").count(), 4);
  await it.press("Options");
  await page.fill("#greedy", "else");
  await it.settle();
  assert.equal(await it.status("input"), "The input is valid.");
});

scenario("a name in a diagram leads to its own", { grammar: LIST, view: "Diagrams" }, async (it, page) => {
  await page.locator("#Diagrams svg a").first().click();
  assert.deepEqual(await it.texts("#Diagrams article:focus h3"), ["item"]);
  assert.equal(page.url(), ADDRESS);
});

const FLAGGED = 'pub flag more;\npub a = "x" | #[when(more)] b;\nb = "y";';
scenario("flags and the start rule apply", { grammar: FLAGGED, input: "y" }, async (it, page) => {
  assert.equal(await it.status("input"), "The input has 1 error.");
  await it.press("Options");
  await page.getByLabel("--flag more").check();
  await it.settle();
  assert.deepEqual(await it.texts("[role=treeitem]"), ["a", "b", '"y"']);
  await page.selectOption("#start", "b");
  await it.settle();
  assert.deepEqual(await it.texts("[role=treeitem]"), ["b", '"y"']);
  await it.paste("grammar", 'pub c="y"  ;');
  await it.press("Format");
  assert.equal(await it.text("grammar"), 'pub c = "y";\n');
  assert.deepEqual(await it.texts("[role=treeitem]"), ["c", '"y"']);
});

scenario("pasted grammars are imported", null, async (it, page) => {
  const scanner = '%%\n[0-9]+ return N;\n"+" return \'+\';\n" " ;\n';
  for (const [format, text, lexer] of /** @type {[string, string, string?][]} */ ([
    ["antlr", "grammar A;\nsum : sum '+' N | N ;\nN : [0-9]+ ;\nW : ' ' -> skip ;"],
    [
      "antlr",
      "parser grammar P;\noptions { tokenVocab = L; }\nsum : N (P N)* ;",
      "lexer grammar L;\nN : [0-9]+ ;\nP : '+' ;",
    ],
    ["yacc", "%token N\n%left '+'\n%%\nsum : sum '+' sum | N ;\n", scanner],
    ["ebnf", "sum ::= N ('+' N)*\nN ::= [0-9]+"],
  ])) {
    await it.press("Import");
    await page.selectOption("#import-format", format);
    await page.fill("#import-text", text);
    if (lexer) await page.fill("#import-lexer", lexer);
    await it.press("Import");
    assert.match(await it.text("grammar"), /pub sum/);
    await it.paste("input", "1+23");
    assert.equal(await it.status("input"), "The input is valid.", text);
    await it.press("Sample");
    assert.equal(await it.status("input"), "The input is valid.", text);
  }
  await it.press("Import");
  await page.fill("#import-text", "a ::= (");
  await it.press("Import");
  assert.match((await it.texts("#import-error")).join(), /pasted.ebnf:1/);
});

scenario("work outlives a reload, an example and a link", { grammar: LIST, input: "[a]" }, async (it, page) => {
  await it.paste("input", "[mine]");
  await page.reload();
  await it.settle();
  assert.deepEqual([await it.text("grammar"), await it.text("input")], [LIST, "[mine]"]);

  await it.press("Share");
  await it.press("Copy");
  const link = await page.evaluate(() => navigator.clipboard.readText());
  const other = new Playground(await browser.newPage());
  await other.open(link);
  assert.deepEqual([await other.text("grammar"), await other.text("input")], [LIST, "[mine]"]);
  await other.page.close();

  await page.goto(link.slice(0, -8));
  await page.getByText("This link is cut short").waitFor();
  await it.open(linkTo({ grammar: 'pub a = "x";' }));
  await it.example("JSON");
  await page.reload();
  await it.settle();
  await it.example('skip " ";');
  assert.equal(await it.text("input"), "[mine]");
});

const MARKUP = "<img/src=x/onerror=alert(1)>";
scenario("text from a link stays text", null, async (it, page) => {
  for (const work of [
    { grammar: `/// ${MARKUP}\npub a = "${MARKUP}" | a a | T;\ntoken T = "</td>${MARKUP}";` },
    { grammar: `<img src=x> -> "${MARKUP}" | <img src=x> </svg><img/src=x>`, textbook: true },
  ]) {
    await it.open(linkTo({ ...work, input: MARKUP.repeat(3), view: MARKUP, start: MARKUP, flags: { [MARKUP]: true } }));
    for (const view of await it.texts("[role=tab]")) {
      await it.view(view);
      assert.equal(await page.locator("img").count(), 0, view);
    }
    assert.ok((await it.texts("#Diagrams")).join().includes(MARKUP));
  }
});

scenario("a large tree has few elements, and a deep one is no trouble", { grammar: LIST }, async (it, page) => {
  await it.paste("input", `[${"a, ".repeat(40_000)}last]`);
  assert.deepEqual(await it.texts("#Tree .bar span"), ["120,005 nodes"]);
  await page.getByRole("tree").press("End");
  const rows = await it.texts("[role=treeitem]");
  assert.deepEqual(rows.slice(-2), ['NAME"last"', '"]"']);
  assert.ok(rows.length < 100);
  await it.paste("input", "[".repeat(100_000));
  assert.match((await it.texts("#input .problems")).join(), /nest|deep/);
});

scenario("a worker that hangs or traps is replaced", { grammar: LIST, input: "[a]" }, async (it, page) => {
  // No known grammar does either, so the worker's next question is made to.
  const breakOnce = (/** @type {string} */ fault) => {
    const code = `{ const real = TextEncoder; TextEncoder = function () { TextEncoder = real; ${fault} }; }`;
    return page.workers().at(-1)?.evaluate(code);
  };
  await breakOnce("for (;;);");
  await page.locator("#input .cm-content").press("End");
  await page.keyboard.type(" b");
  await it.settle();
  assert.deepEqual([await it.text("input"), await it.status("input")], ["[a] b", "The input has 1 error."]);

  await breakOnce("throw new WebAssembly.RuntimeError('unreachable');");
  await it.paste("input", "[c]");
  assert.match(await it.status("input"), /ll1 has failed/);
  await it.paste("input", "[d]");
  assert.equal(await it.status("input"), "The input is valid.");
});

scenario(
  "a phone's page is no wider than the phone, and follows its theme",
  null,
  async (it, page) => {
    await it.example("Lua 5.4");
    for (const view of await it.texts("[role=tab]")) {
      await it.view(view);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, view);
    }
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await background(), "rgb(21, 24, 30)");
    await page.selectOption("#theme", "light");
    await page.reload();
    assert.equal(await background(), "rgb(255, 255, 255)");
  },
  { viewport: { width: 360, height: 700 }, colorScheme: "dark" },
);
