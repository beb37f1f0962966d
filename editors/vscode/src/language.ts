import * as vscode from "vscode";

/**
 * Gives Verilog files a language where they would be plain text. The manifest names no file extension, since
 * that could take them from an extension that knows the language better.
 */
export function claimPlainFiles(): vscode.Disposable {
  const claimed = new WeakSet<vscode.TextDocument>();
  const claim = (document: vscode.TextDocument): void => {
    // A change of language opens the document again, and the user may choose plain text.
    if (document.languageId === "plaintext" && /\.(sv|svh|v|vh)$/.test(document.uri.path) && !claimed.has(document)) {
      claimed.add(document);
      void vscode.languages.setTextDocumentLanguage(document, "masklint-verilog");
    }
  };
  vscode.workspace.textDocuments.forEach(claim);
  return vscode.workspace.onDidOpenTextDocument(claim);
}
