// Starts `vcgen lsp` for .acl files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("vcgen").get("path");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "acl" }));
  client = new LanguageClient("vcgen", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
