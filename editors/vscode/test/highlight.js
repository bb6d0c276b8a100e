// What `ll1 highlight` prints, run by the engine that VS Code uses. LL1 names the command.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const root = path.join(__dirname, "../../..");
const ll1 = (...args) => execFileSync(process.env.LL1 ?? "ll1", args, { encoding: "utf8", maxBuffer: 1 << 28, stdio: "pipe" });
const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const onigLib = oniguruma.loadWASM(wasm).then(() => oniguruma);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "ll1-"));
after(() => fs.rmSync(folder, { recursive: true }));

/** The scope of each UTF-16 unit of a text, and how many scopes are open at its end. */
async function colour(raw, text) {
  const grammar = await new textmate.Registry({ onigLib, loadGrammar: async () => raw }).loadGrammar(raw.scopeName);
  const scopes = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    for (let at = 0; at <= line.length; at++) scopes.push(tokens.findLast((it) => it.startIndex <= at).scopes.at(-1));
    state = ruleStack;
  }
  return { scopes, depth: state.depth };
}

const example = (name) => path.join(root, `examples/${name}/src/${name}.ll1`);

function written(text) {
  const file = path.join(fs.mkdtempSync(path.join(folder, "g")), "g.ll1");
  fs.writeFileSync(file, text);
  return file;
}

// In each text, `«scope:…»` marks what has that scope.
const cases = {
  "keywords end where names do": [
    written('#![ignore_case] skip " "; token N = r"[a-zA-Zé][a-zA-Zé-]*"; pub s = ("if" | "if-not" | "@use" | "true" | "-" | "->" | N)*;'),
    "«keyword:IF» «variable:iffy» «variable:if-so» «keyword:if-not» «variable:éif» «keyword:@use» «constant:true» «keyword.operator:->»",
  ],
  "the longer token wins": [
    written('skip " "; token I = r"0|0x[0-9a-f]+|[1-9][0-9]*"; token F = r"[0-9]*\\.[0-9]+"; pub s = (I | F | "." | "..")*;'),
    "«constant.numeric:0x1f» «constant.numeric:1.5» «constant.numeric:.5» «keyword.operator:..»",
  ],
  "comments nest, and share a skip with blanks": [
    written('skip r"(\\s|#[^\\n]*)+"; #[nested] skip "(*" .. "*)"; pub s = ("a" | "(" | ")")*;'),
    "«keyword:a» «comment.line:# a»\n«comment.block:(* a (* a\na *) a *)» «punctuation:(»«keyword:a»)",
  ],
  "a pattern may span lines": [
    written('skip r"\\s+"; skip r"/\\*([^*]|\\*+[^*/])*\\*+/"; token S = r#""([^"\\\\]|\\\\.)*""#; pub s = (S | "a" | "/")*;'),
    '«string:"a\\"\na"» «keyword:a» «comment.block:/* a *\na **/» «keyword.operator:/» «keyword:a»',
  ],
  "a regular expression is no division": [
    written('skip " "; token N = r"[a-z]+"; #[contextual] token REGEX = r"/[^/ ]+/"; pub s = e ** ";"; e = e "/" N | N | REGEX;'),
    "a«keyword.operator:/»«variable:b»/c; «string.regexp:/b/»",
  ],
  "Lua's long brackets": [example("lua"), "«keyword:local» s = «string:[==[ ]]\nif ]==]» «comment:--[[ a\nb ]]» «constant.numeric:0x1p4» «comment:-- c»"],
  "Python's strings": [example("python"), "«keyword:def» «variable:größe»(): «string:rb'a'» «string:'''a\n'b'\n'''» «constant.numeric:1_0.5e3j» «comment:# c»"],
  "HCL's templates and heredocs": [example("hcl"), 'a = «string:"x »${«variable:b» + «constant.numeric:1»}«string: y"»\nc = <<END\n«string:text»\nEND\n«variable:d» = «constant:true»\n'],
};

for (const [title, [grammar, marked]] of Object.entries(cases)) {
  test(title, async () => {
    const wanted = [];
    let text = "";
    for (const [, scope, inside, plain] of marked.matchAll(/«([\w.]+):([^»]*)»|([^«]+)/g)) {
      if (scope) wanted.push([text.length, inside, scope]);
      text += inside ?? plain;
    }
    const { scopes, depth } = await colour(JSON.parse(ll1("highlight", grammar)), text);
    for (const [start, inside, scope] of wanted) {
      const wrong = scopes.slice(start, start + inside.length).find((it, at) => inside[at] !== "\n" && !it.startsWith(scope));
      assert.equal(wrong, undefined, `${inside} is no ${scope}`);
    }
    assert.equal(depth, 1);
  });
}

test("in real files, strings and comments are where the parser finds them", async () => {
  const files = {
    python: "examples/python/tests/break_statements.py",
    hcl: "examples/hcl/tests/files/network.tf",
    tiny: "examples/tiny/programs/primes.tiny",
    policy: "examples/policy/policies/entities.policy",
    json: "editors/vscode/package.json",
  };
  for (const [name, relative] of Object.entries(files)) {
    const file = path.join(root, relative);
    const bytes = fs.readFileSync(file);
    const { scopes, depth } = await colour(JSON.parse(ll1("highlight", example(name))), bytes.toString());
    const leaves = (node) => node.children?.flatMap(leaves) ?? [node];
    for (const leaf of leaves(JSON.parse(ll1("parse", example(name), file, "--format", "json")).tree)) {
      const scope = scopes[bytes.subarray(0, leaf.span[0]).toString().length];
      const kind = /^(NAME|IDENTIFIER)$/.test(leaf.token) ? /^(variable|keyword)/ : leaf.token === "STRING" ? /^string/ : /^(?!comment)/;
      if (leaf.text.trim()) assert.match(scope, kind, `${relative}: ${leaf.text}`);
    }
    assert.equal(depth, 1, relative);
  }
});

test("Oniguruma takes every pattern of every case", async () => {
  const { OnigScanner } = await onigLib;
  const cases = fs.readdirSync(path.join(root, "tests/cases")).filter((name) => name.endsWith(".ll1"));
  for (const name of cases) {
    JSON.parse(ll1("highlight", path.join(root, "tests/cases", name)), (key, value) => {
      if (["match", "begin", "end"].includes(key) && typeof value === "string") new OnigScanner([value.replaceAll("\\1", "x")]);
      return value;
    });
  }
});

test("the extension of a new language has its colours", async () => {
  ll1("new", path.join(folder, "my-lang"));
  const extension = path.join(folder, "my-lang/editors/vscode");
  const [grammar] = require(path.join(extension, "package.json")).contributes.grammars;
  const raw = require(path.join(extension, grammar.path));
  assert.equal(raw.scopeName, grammar.scopeName);
  assert.equal((await colour(raw, "fn")).scopes[0], "keyword.control.my-lang");
});
