import { resolve } from "node:path";
import * as vscode from "vscode";
import { LanguageClient, State } from "vscode-languageclient/node";
import { findProgram } from "./program";
import { type FileStatus, StatusItem } from "./status";

// By pattern, since the languages belong to other extensions, which may not be installed.
const documentSelector = ["**/*.{sv,svh,v,vh}", "**/masklint.toml"].map((pattern) => ({ scheme: "file", pattern }));

let client: LanguageClient | undefined;

async function stop(): Promise<void> {
  const last = client;
  client = undefined;
  // Stopping fails if the server has died, which is the aim anyway.
  await last?.dispose().catch(() => undefined);
}

async function start(status: StatusItem, log: vscode.LogOutputChannel): Promise<void> {
  if (!vscode.workspace.isTrusted) {
    status.reset({ text: "not trusted", detail: "masklint starts once the workspace is trusted.", command: "workbench.trust.manage" });
    return;
  }
  const settings = vscode.workspace.getConfiguration("masklint");
  const command = findProgram(settings.get("path", ""));
  if (command === undefined) {
    const openSetting = { title: "Settings", command: "workbench.action.openSettings", arguments: ["masklint.path"] };
    status.reset({ text: "not found", detail: "Put masklint on PATH, or set masklint.path to its absolute path.", command: openSetting });
    return;
  }
  const config = settings.get<string>("config", "");
  const args = config === "" ? ["lsp"] : ["lsp", `--config=${resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "", config)}`];
  const initializationOptions = { status: true, showProved: settings.get("showProved", false) };
  const started = new LanguageClient("masklint", "masklint", { command, args }, { documentSelector, initializationOptions, outputChannel: log });
  started.onNotification("masklint/status", (file: FileStatus) => {
    status.update(file);
  });
  started.onDidChangeState(({ newState }) => {
    status.reset(newState === State.Stopped ? { text: "stopped", detail: "Click to restart the server.", command: "masklint.restart" } : undefined);
  });
  client = started;
  await started.start();
}

export function activate(context: vscode.ExtensionContext): void {
  const status = new StatusItem(documentSelector);
  const log = vscode.window.createOutputChannel("masklint", { log: true });
  // Restarts wait for each other, so that two servers never run.
  let restarted = Promise.resolve();
  const restart = (): Promise<void> =>
    (restarted = restarted
      .then(stop)
      .then(() => start(status, log))
      .catch((error: unknown) => {
        log.error(String(error));
      }));
  context.subscriptions.push(
    status,
    log,
    vscode.commands.registerCommand("masklint.restart", restart),
    vscode.commands.registerCommand("masklint.showLog", () => {
      log.show();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => (change.affectsConfiguration("masklint") ? restart() : undefined)),
  );
  void restart();
}

export const deactivate = stop;
