import * as vscode from "vscode";
import { countDoubts } from "./protocol";

const icons = {
  checking: "sync~spin",
  secure: "shield",
  findings: "error",
  "not covered": "circle-slash",
  "not checked": "warning",
} as const;

/** The parameters of the notification masklint/status. */
export interface FileStatus {
  uri: string;
  state: keyof typeof icons;
  detail: string;
  boundedCycles?: number;
  doubts?: number;
}

/** Why the server is not running, and the command that may help. */
export interface Obstacle {
  text: string;
  detail: string;
  command: string | vscode.Command;
}

/** Shows the state of the file in the active editor. */
export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly files = new Map<string, FileStatus>();
  private readonly subscriptions = [
    vscode.window.onDidChangeActiveTextEditor(() => {
      this.render();
    }),
    vscode.workspace.onDidCloseTextDocument((document) => this.files.delete(document.uri.toString())),
  ];
  private obstacle: Obstacle | undefined;

  constructor(private readonly selector: vscode.DocumentSelector) {
    this.item.name = "masklint";
  }

  update(status: FileStatus): void {
    this.files.set(vscode.Uri.parse(status.uri).toString(), status);
    this.render();
  }

  /** Forgets every verdict, as when the server starts or stops. */
  reset(obstacle?: Obstacle): void {
    this.files.clear();
    this.obstacle = obstacle;
    this.render();
  }

  dispose(): void {
    vscode.Disposable.from(this.item, ...this.subscriptions).dispose();
  }

  private render(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined || vscode.languages.match(this.selector, document) === 0) {
      this.item.hide();
      return;
    }
    const { state, detail, boundedCycles, doubts } = this.files.get(document.uri.toString()) ?? { state: "checking", detail: "" };
    const bound = state === "secure" && boundedCycles !== undefined ? ` (${String(boundedCycles)}-cycle proof)` : "";
    const doubted = doubts === undefined ? "" : `, ${countDoubts(doubts)}`;
    this.item.text = this.obstacle ? `$(warning) masklint: ${this.obstacle.text}` : `$(${icons[state]}) masklint: ${state}${bound}${doubted}`;
    this.item.tooltip = this.obstacle?.detail ?? detail;
    this.item.command = this.obstacle?.command ?? "workbench.actions.view.problems";
    this.item.show();
  }
}
