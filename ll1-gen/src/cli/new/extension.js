const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = vscode.workspace.getConfiguration("LANGUAGE").get("path");
  client = new LanguageClient("LANGUAGE", { command, args: ["lsp"] }, { documentSelector: [{ language: "LANGUAGE" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
