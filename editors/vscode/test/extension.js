// The servers that the extension asks for. VS Code itself and its client are stood in for.
const assert = require("node:assert/strict");
const Module = require("node:module");
const { test } = require("node:test");

const settings = { path: "/bin/ll1", languages: [{ files: "**/*.calc", grammar: "calc.ll1", rule: "sum" }] };
const running = new Set();
const commands = {};

class LanguageClient {
  constructor(_id, _name, server, { documentSelector }) {
    this.summary = [server.options.cwd, server.command, ...server.args, ...documentSelector];
  }
  start = async () => running.add(this);
  stop = async () => running.delete(this);
}

const standIns = {
  "vscode-languageclient/node": { LanguageClient },
  vscode: {
    commands: { registerCommand: (name, run) => (commands[name] = run) },
    workspace: {
      workspaceFolders: [{ uri: { fsPath: "/project" } }],
      getConfiguration: () => ({ get: (key) => settings[key] }),
      onDidChangeConfiguration: () => {},
    },
  },
};
const load = Module._load;
Module._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
const extension = require("../extension.js");

test("there is one server for grammars and one for each language, also after restarts", async () => {
  await extension.activate({ subscriptions: [] });
  await Promise.all([commands["ll1.restart"](), commands["ll1.restart"]()]);
  assert.deepEqual(
    [...running].map((client) => client.summary),
    [
      ["/project", "/bin/ll1", "lsp", { language: "ll1" }],
      ["/project", "/bin/ll1", "lsp", "--grammar", "calc.ll1", "--rule", "sum", { pattern: "**/*.calc" }],
    ],
  );
  await extension.deactivate();
  assert.equal(running.size, 0);
});
