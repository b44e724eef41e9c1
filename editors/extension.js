// Connects VS Code to `rel lsp`.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async (context) => {
  const command = vscode.workspace.getConfiguration("rel").get("command");
  const files = vscode.workspace.createFileSystemWatcher("**/*.{rel,csv,xml,dft}");
  context.subscriptions.push(files);
  client = new LanguageClient("rel", "Rel", { command, args: ["lsp"] }, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "rel" })),
    synchronize: { fileEvents: files },
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`"${command} lsp" does not start. Install Rel, or set rel.command to its path.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
