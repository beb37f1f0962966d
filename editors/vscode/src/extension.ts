import { resolve } from "node:path";
import * as vscode from "vscode";
import { LanguageClient, State } from "vscode-languageclient/node";
import { InstallProgress } from "./install";
import { claimPlainFiles } from "./language";
import { Maps } from "./map";
import { findProgram } from "./program";
import type { CoreMap, Target, Targets } from "./protocol";
import { reveal } from "./reveal";
import { type FileStatus, StatusItem } from "./status";
import { TargetsView } from "./targets";

// By pattern, since the languages belong to other extensions, which may not be installed.
const documentSelector = ["**/*.{sv,svh,v,vh}", "**/masklint.toml"].map((pattern) => ({ scheme: "file", pattern }));

/** All that shows what the server says. */
interface Views {
  status: StatusItem;
  log: vscode.LogOutputChannel;
  targets: TargetsView;
  maps: Maps;
  install: InstallProgress;
}

let client: LanguageClient | undefined;

async function stop(): Promise<void> {
  const last = client;
  client = undefined;
  // Stopping fails if the server has died, which is the aim anyway.
  await last?.dispose().catch(() => undefined);
}

function showTargets(views: Views, { targets, installing }: Targets): void {
  views.targets.update(targets);
  views.maps.update(targets);
  views.install.update(installing);
}

async function start(views: Views, ownFolder: string): Promise<void> {
  const { status, log } = views;
  showTargets(views, { targets: [] });
  if (!vscode.workspace.isTrusted) {
    status.reset({ text: "not trusted", detail: "masklint starts once the workspace is trusted.", command: "workbench.trust.manage" });
    return;
  }
  const settings = vscode.workspace.getConfiguration("masklint");
  const command = findProgram(settings.get("path", ""), ownFolder);
  if (command === undefined) {
    const openSetting = { title: "Settings", command: "workbench.action.openSettings", arguments: ["masklint.path"] };
    status.reset({ text: "not found", detail: "Put masklint on PATH, or set masklint.path to its absolute path.", command: openSetting });
    return;
  }
  const config = settings.get<string>("config", "");
  const args = config === "" ? ["lsp"] : ["lsp", `--config=${resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "", config)}`];
  const initializationOptions = { status: true, targets: true, showProved: settings.get("showProved", false) };
  const started = new LanguageClient("masklint", "masklint", { command, args }, { documentSelector, initializationOptions, outputChannel: log });
  started.onNotification("masklint/status", (file: FileStatus) => {
    status.update(file);
  });
  started.onNotification("masklint/targets", (news: Targets) => {
    showTargets(views, news);
  });
  started.onDidChangeState(({ newState }) => {
    showTargets(views, { targets: [] });
    status.reset(newState === State.Stopped ? { text: "stopped", detail: "Click to restart the server.", command: "masklint.restart" } : undefined);
  });
  client = started;
  await started.start();
}

export function activate(context: vscode.ExtensionContext): void {
  const files = vscode.Uri.joinPath(context.extensionUri, "dist");
  const views: Views = {
    status: new StatusItem(documentSelector),
    log: vscode.window.createOutputChannel("masklint", { log: true }),
    targets: new TargetsView(),
    maps: new Maps(async (target) => (await client?.sendRequest<CoreMap | null>("masklint/map", target)) ?? null, files),
    install: new InstallProgress(),
  };
  // Restarts wait for each other, so that two servers never run.
  let restarted: Promise<void> | undefined;
  const restart = (): Promise<void> =>
    (restarted = (restarted ?? Promise.resolve())
      .then(stop)
      .then(() => start(views, vscode.Uri.joinPath(files, "bin").fsPath))
      .catch((error: unknown) => {
        views.log.error(String(error));
      }));
  // The extension is active in every window, but the server waits for a file that it can check.
  const startFor = (document: vscode.TextDocument): void => {
    if (restarted === undefined && vscode.languages.match(documentSelector, document) > 0) {
      void restart();
    }
  };
  context.subscriptions.push(
    views.status,
    views.log,
    views.targets,
    views.maps,
    claimPlainFiles(),
    vscode.commands.registerCommand("masklint.restart", restart),
    vscode.commands.registerCommand("masklint.reveal", reveal),
    vscode.commands.registerCommand("masklint.showLog", () => {
      views.log.show();
    }),
    vscode.commands.registerCommand("masklint.showMap", async (given?: Target) => {
      const target = given ?? (await views.targets.choose());
      if (target !== undefined) {
        views.maps.show(target);
      }
    }),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidGrantWorkspaceTrust(() => restarted && restart()),
    vscode.workspace.onDidChangeConfiguration((change) => (change.affectsConfiguration("masklint") ? restarted && restart() : undefined)),
  );
  vscode.workspace.textDocuments.forEach(startFor);
}

export const deactivate = stop;
