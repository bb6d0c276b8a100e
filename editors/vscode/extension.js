const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let clients = [];
// Restarts take turns, or two quick changes of the settings would leave a server behind.
let lastRestart = Promise.resolve();

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.commands.registerCommand("ll1.restart", restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("ll1") && restart()),
  );
  return restart();
};

exports.deactivate = () => lastRestart.then(stop);

function restart() {
  lastRestart = lastRestart.then(stop).then(start);
  return lastRestart;
}

async function start() {
  const settings = vscode.workspace.getConfiguration("ll1");
  const command = settings.get("path");
  const options = { cwd: vscode.workspace.workspaceFolders?.[0].uri.fsPath };
  const client = (name, args, selector) =>
    new LanguageClient("ll1", name, { command, args: ["lsp", ...args], options }, { documentSelector: [selector] });

  clients = [client("ll1", [], { language: "ll1" })];
  for (const { files, grammar, rule } of settings.get("languages")) {
    const args = ["--grammar", grammar, ...(rule ? ["--rule", rule] : [])];
    clients.push(client(`ll1: ${grammar}`, args, { pattern: files }));
  }
  const results = await Promise.allSettled(clients.map((it) => it.start()));
  if (results.some((result) => result.status === "rejected")) {
    vscode.window.showErrorMessage(`Cannot run \`${command} lsp\`. Install ll1, or set ll1.path.`);
  }
}

function stop() {
  return Promise.allSettled(clients.splice(0).map((client) => client.stop()));
}
