import { basename } from "node:path";
import * as vscode from "vscode";
import { countDoubts, keyOf, type Target, type TargetFinding } from "./protocol";

const themed = (icon: string, colour: string): vscode.ThemeIcon => new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour));
const error = themed("error", "problemsErrorIcon.foreground");
const warning = themed("warning", "problemsWarningIcon.foreground");
const undecided = themed("question", "problemsInfoIcon.foreground");

const stateIcons: Record<Target["state"], vscode.ThemeIcon> = {
  checking: new vscode.ThemeIcon("sync~spin"),
  "not checked": themed("circle-slash", "problemsWarningIcon.foreground"),
  secure: themed("shield", "testing.iconPassed"),
  unknown: undecided,
  candidate: warning,
  violated: error,
  leak: error,
};

const severityIcons: Record<TargetFinding["severity"], vscode.ThemeIcon> = { error, warning, note: undecided, hint: undecided };

type Node = Target | TargetFinding;

function targetItem(target: Target): vscode.TreeItem {
  const { Expanded, None } = vscode.TreeItemCollapsibleState;
  const item = new vscode.TreeItem(target.name, target.findings.length > 0 ? Expanded : None);
  // VS Code keeps an item folded that once had no children, so the first finding makes it a new item.
  item.id = keyOf(target) + String(item.collapsibleState);
  item.iconPath = target.state === "secure" && target.doubts !== undefined ? warning : stateIcons[target.state];
  item.description = [target.state, countDoubts(target.doubts), target.progress].filter((text) => text !== "").join(" · ");
  item.tooltip = `${target.name}: ${item.description}\n${target.detail}`;
  item.accessibilityInformation = { label: `${target.name}: ${item.description}` };
  item.contextValue = "target";
  item.command = { title: "Show the Source", command: "masklint.reveal", arguments: [target.location, false] };
  return item;
}

function findingItem(finding: TargetFinding): vscode.TreeItem {
  const { uri, range } = finding.location;
  const item = new vscode.TreeItem(`${basename(vscode.Uri.parse(uri).path)}:${String(range.start.line + 1)}`);
  item.iconPath = finding.waived ? new vscode.ThemeIcon("mute") : severityIcons[finding.severity];
  item.description = `${finding.waived ? "waived " : ""}${finding.rule}: ${finding.message}`;
  item.tooltip = item.description;
  item.command = { title: "Show the Finding", command: "masklint.reveal", arguments: [finding.location, true] };
  return item;
}

/** Lists the targets with their verdicts or progress, and below each its findings. */
export class TargetsView implements vscode.TreeDataProvider<Node>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView("masklint.targets", { treeDataProvider: this });
  private targets: Target[] = [];

  update(targets: Target[]): void {
    this.targets = targets;
    const failing = targets.filter(({ state }) => state === "leak" || state === "violated").length;
    this.view.badge = { value: failing, tooltip: `${String(failing)} of ${String(targets.length)} targets fail` };
    this.changed.fire(undefined);
  }

  /** Has the user choose a target, unless there is only one. */
  async choose(): Promise<Target | undefined> {
    if (this.targets.length === 1) {
      return this.targets[0];
    }
    const items = this.targets.map((target) => ({ label: target.name, description: target.state, target }));
    const placeHolder = items.length > 0 ? "The target to show the map of" : "No open file belongs to a target";
    return (await vscode.window.showQuickPick(items, { placeHolder }))?.target;
  }

  getChildren(node?: Node): Node[] {
    if (node === undefined) {
      return this.targets;
    }
    return "findings" in node ? node.findings : [];
  }

  getTreeItem(node: Node): vscode.TreeItem {
    return "findings" in node ? targetItem(node) : findingItem(node);
  }

  dispose(): void {
    vscode.Disposable.from(this.view, this.changed).dispose();
  }
}
