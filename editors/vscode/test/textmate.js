// The TextMate grammar, run by the engine that VS Code uses.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const root = path.join(__dirname, "../../..");
const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require("../ll1.tmLanguage.json"),
}).loadGrammar("source.ll1");

/** Each token with its innermost scope, and how many scopes are open after each line. */
async function tokenize(text) {
  const tokens = [];
  const depths = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = (await grammar).tokenizeLine(line, state);
    tokens.push(...result.tokens.map((it) => [line.slice(it.startIndex, it.endIndex).trim(), it.scopes.at(-1)]));
    state = result.ruleStack;
    depths.push(state.depth);
  }
  return { tokens, depths };
}

const cases = {
  "#!/usr/bin/env ll1": { "#!/usr/bin/env ll1": "comment" },
  "#![max_depth(9)]": { max_depth: "entity.other.attribute-name", 9: "constant.numeric" },
  "/// doc\n/* a /* b */ c */": { "/// doc": "comment.line.documentation", c: "comment.block" },
  'include "a.ll1"; use a::{B, c};': { include: "keyword", "a.ll1": "string", use: "keyword", B: "entity.name.type" },
  'token S = r#""[^"]*;"# | D !"x";': { S: "entity.name.constant", '"[^"]*;': "string.regexp", "!": "keyword.operator" },
  'skip r"//"; fragment D = "\\"";': { "//": "string.regexp", fragment: "keyword", '\\"': "constant.character" },
  'layout A B C except "(" .. ")";': { except: "keyword", "..": "keyword.operator" },
  'extern T<\'a> {\n"}" = T::A { b };\n}': { extern: "keyword", "'a": "storage.modifier.lifetime" },
  "token = skip; error: u8 = use;": { token: "entity.name.function", error: "entity.name.function", use: "entity" },
  "pub list<T>: [Box<dyn I<A = u8>>; 2]\n= mut all:T ** N;": {
    pub: "storage.modifier",
    list: "entity.name.function",
    T: "variable.parameter",
    all: "variable.other.binding",
    "**": "keyword.operator",
    N: "variable.other.constant",
  },
  'e = #[left(1)] e { if x { \'}\' } else { r"}" }; /* } */ } | größe;': {
    left: "entity.other.attribute-name",
    else: "keyword.control",
    größe: "entity.name.function.call",
  },
};

for (const [text, expected] of Object.entries(cases)) {
  test(JSON.stringify(text), async () => {
    const { tokens, depths } = await tokenize(text);
    for (const [word, scope] of Object.entries(expected)) {
      const found = tokens.find(([token]) => token === word)?.[1];
      assert.ok(found?.startsWith(scope), `${word} is ${found}, not ${scope}`);
    }
    assert.equal(depths.at(-1), 1);
  });
}

test("in real grammars, each item starts and ends with no scope open", async () => {
  const cases = fs.readdirSync(path.join(root, "tests/cases")).filter((name) => name.endsWith(".ll1"));
  const examples = ["graphql", "json", "lua", "python", "tiny"].map((name) => `examples/${name}/src/${name}.ll1`);
  for (const file of [...examples, ...cases.map((name) => `tests/cases/${name}`)]) {
    const text = fs.readFileSync(path.join(root, file), "utf8");
    const { depths } = await tokenize(text);
    text.split("\n").forEach((line, index) => {
      if (/^(pub|token|skip) /.test(line)) assert.equal(depths[index - 1] ?? 1, 1, `${file}:${index + 1}`);
    });
    assert.equal(depths.at(-1), 1, file);
  }
});
