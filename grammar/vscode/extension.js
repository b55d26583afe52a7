// Starts `anv lsp` for the scripts that are open.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function activate() {
  const command = vscode.workspace.getConfiguration("anv").get("path", "anv");
  const documentSelector = [
    { language: "anv", scheme: "file" },
    { language: "anv", scheme: "untitled" },
  ];

  client = new LanguageClient("anv", "anv", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

/** @returns {Promise<void>} */
async function deactivate() {
  await client?.stop();
}

module.exports = { activate, deactivate };
