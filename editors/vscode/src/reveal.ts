import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";

/** Opens a place in the sources. At a finding it also shows the hover, which has the counterexample. */
export async function reveal({ uri, range }: Location, isFinding: boolean, viewColumn?: vscode.ViewColumn): Promise<void> {
  const start = new vscode.Position(range.start.line, range.start.character);
  const end = new vscode.Position(range.end.line, range.end.character);
  const editor = await vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn, preserveFocus: !isFinding });
  // The hover appears at the cursor, which is where a selection ends.
  editor.selection = new vscode.Selection(end, start);
  editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  if (isFinding) {
    await vscode.commands.executeCommand("editor.action.showHover");
  }
}
