import * as vscode from "vscode";

/** A gap between two tools is not the end of the installation. */
const lingerMilliseconds = 1000;

/** Shows a notification for as long as the server installs its toolchain. */
export class InstallProgress {
  private shown: { progress: vscode.Progress<{ message: string }>; end: () => void } | undefined;
  private ending: NodeJS.Timeout | undefined;

  /** Takes the step under way, or undefined if there is none. */
  update(step: string | undefined): void {
    if (step === undefined) {
      this.ending ??= setTimeout(() => {
        this.shown?.end();
        this.shown = undefined;
      }, lingerMilliseconds);
      return;
    }
    clearTimeout(this.ending);
    this.ending = undefined;
    if (this.shown === undefined) {
      const options = { location: vscode.ProgressLocation.Notification, title: "masklint, first run" };
      void vscode.window.withProgress(options, (progress) => new Promise<void>((end) => (this.shown = { progress, end })));
    }
    this.shown?.progress.report({ message: step });
  }
}
