import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import * as vscode from "vscode";
import type { FromMap, ToMap } from "./messages";
import { type CoreMap, keyOf, type Target, type TargetName } from "./protocol";
import { reveal } from "./reveal";

type MapSource = (target: TargetName) => Promise<CoreMap | null>;

/** The page runs only the extension's own script, and loads nothing. */
function page(files: vscode.Uri): string {
  const nonce = randomUUID();
  const script = readFileSync(vscode.Uri.joinPath(files, "webview.js").fsPath, "utf8");
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'nonce-${nonce}'">
</head>
<body><script nonce="${nonce}">${script}</script></body>
</html>`;
}

/** Shows the map of one target, and follows its verdicts. */
class MapPanel {
  readonly panel: vscode.WebviewPanel;
  private map: CoreMap | null = null;
  private revision = 0;
  private drawing = 0;
  private drawn = Promise.resolve();
  private closed = false;

  constructor(
    private target: Target,
    private readonly source: MapSource,
    files: vscode.Uri,
  ) {
    const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [] };
    this.panel = vscode.window.createWebviewPanel("masklint.map", `Map of ${target.name}`, vscode.ViewColumn.Beside, options);
    this.panel.webview.html = page(files);
    this.panel.webview.onDidReceiveMessage((message: FromMap) => this.receive(message));
    this.panel.onDidDispose(() => (this.closed = true));
  }

  /** Takes undefined for a target that is no longer checked, whose last verdict must not stay. */
  update(target: Target | undefined): void {
    this.target = target ?? { ...this.target, state: "not checked", detail: "No open file belongs to this target.", revision: 0 };
    // One drawing waits for the last, so that an older map never replaces a newer one.
    this.drawn = this.drawn.then(() => this.draw());
  }

  private async draw(): Promise<void> {
    const { configuration, name, state, progress, detail, revision } = this.target;
    if (revision !== this.revision) {
      const map = revision === 0 ? null : await this.source({ configuration, name }).catch(() => null);
      // Merely opening a file brings a new revision, and must not take away the cell that was chosen.
      if (map?.html !== this.map?.html) {
        this.drawing++;
      }
      this.map = map;
      this.revision = map === null ? 0 : revision;
    }
    const stale = state === "checking";
    const { html, style } = this.map ?? { html: "", style: "" };
    const message: ToMap = { name, state, detail: stale ? progress : detail, stale, drawing: this.drawing, html, style };
    if (!this.closed) {
      await this.panel.webview.postMessage(message);
    }
  }

  private async receive(message: FromMap): Promise<void> {
    if (message.kind === "ready") {
      this.update(this.target);
      return;
    }
    const location = this.map?.places[message.place]?.[message.kind];
    if (location !== undefined && message.drawing === this.drawing) {
      const { One, Two } = vscode.ViewColumn;
      await reveal(location, message.kind === "finding", this.panel.viewColumn === One ? Two : One);
    }
  }
}

/** Keeps one panel for each target whose map is open. */
export class Maps implements vscode.Disposable {
  private readonly panels = new Map<string, MapPanel>();

  constructor(
    private readonly source: MapSource,
    private readonly files: vscode.Uri,
  ) {}

  show(target: Target): void {
    const key = keyOf(target);
    const known = this.panels.get(key);
    if (known !== undefined) {
      known.panel.reveal();
      return;
    }
    const created = new MapPanel(target, this.source, this.files);
    created.panel.onDidDispose(() => this.panels.delete(key));
    this.panels.set(key, created);
  }

  update(targets: Target[]): void {
    for (const [key, panel] of this.panels) {
      panel.update(targets.find((target) => keyOf(target) === key));
    }
  }

  dispose(): void {
    for (const { panel } of [...this.panels.values()]) {
      panel.dispose();
    }
  }
}
