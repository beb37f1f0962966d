// Starts code-server with the packaged extension, under Chromium. scripts/test-vscode sets the variables.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { chromium, type FrameLocator, type Locator, type Page } from "playwright-core";

const settings = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.editor.useModal": "off",
  "editor.minimap.enabled": false,
  "editor.hover.above": false,
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
};

/** Stands for any extension that knows one kind of Verilog file already. */
const rival = {
  name: "rival",
  publisher: "test",
  version: "1.0.0",
  engines: { vscode: "*" },
  contributes: { languages: [{ id: "rival", aliases: ["Rival Verilog"], extensions: [".v"] }] },
};

export class Workbench {
  readonly page: Page;
  private readonly dir: string;

  constructor(page: Page, dir: string) {
    this.page = page;
    this.dir = dir;
  }

  /** Writes a file of the test's folder, in which examples is the workspace. */
  write(path: string, text: string): void {
    mkdirSync(dirname(join(this.dir, path)), { recursive: true });
    writeFileSync(join(this.dir, path), text);
  }

  status(state: string): Locator {
    return this.page.locator(".statusbar-item", { hasText: `masklint: ${state}` });
  }

  /** Finds a row of the view of targets. */
  row(text: string | RegExp): Locator {
    return this.page.locator(".pane", { has: this.page.locator(".customview-tree") }).getByRole("treeitem").filter({ hasText: text });
  }

  get map(): FrameLocator {
    return this.page.locator("iframe.webview").last().contentFrame().frameLocator("#active-frame");
  }

  open(name: string): Promise<void> {
    return this.pick(join(this.dir, "examples", name), basename(name));
  }

  run(command: string): Promise<void> {
    return this.pick(`>${command}`, command);
  }

  /** Waits for the input box, since a key that is pressed in a webview reaches the workbench late. */
  private async pick(typed: string, shown: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input:visible").fill(typed);
    await this.page.locator(".quick-input-list-row", { hasText: shown }).first().click();
  }

  /** Replaces the line that holds some text. */
  async retype(old: string, text: string): Promise<void> {
    await this.page.locator(".view-line", { hasText: old }).click({ position: { x: 4, y: 8 } });
    await this.page.keyboard.press("End");
    await this.page.keyboard.press("Shift+Home");
    await this.page.keyboard.insertText(text);
  }

  /** Keeps a picture, if $SCREENSHOTS names a folder for them. */
  async picture(name: string): Promise<void> {
    if (process.env.SCREENSHOTS !== undefined) {
      await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
    }
  }
}

/** Opens the folder that fill has made, with no toolchain installed. */
export async function startWorkbench(t: TestContext, fill: (workspace: string) => void): Promise<Workbench> {
  const dir = mkdtempSync(join(tmpdir(), "masklint-vscode-"));
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "" });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(60_000);
  const workbench = new Workbench(page, dir);
  fill(join(dir, "examples"));
  workbench.write("data/User/settings.json", JSON.stringify(settings));
  workbench.write("extensions/test.rival-1.0.0/package.json", JSON.stringify(rival));

  const codeServer = [process.env.CODE_SERVER ?? "", "--config", join(dir, "config.yaml"), "--user-data-dir", join(dir, "data"), "--extensions-dir", join(dir, "extensions")];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", MASKLINT_CACHE_DIR: join(dir, "cache"), MASKLINT_PINNED: "1" };
  execFileSync(process.execPath, [...codeServer, "--install-extension", process.env.VSIX ?? ""], { env, stdio: "pipe" });
  const server = spawn(process.execPath, [...codeServer, "--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"], {
    env,
    stdio: ["ignore", "pipe", "ignore"],
    detached: true,
  });
  t.after(() => {
    process.kill(-Number(server.pid), "SIGKILL");
    rmSync(dir, { recursive: true, maxRetries: 5 });
  });
  let address: string | undefined;
  for await (const line of createInterface({ input: server.stdout })) {
    if ((address = /listening on (http:\S+)/.exec(line)?.[1]) !== undefined) break;
  }
  server.stdout.resume();
  assert.ok(address, "code-server did not start");
  await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
  await page.goto(`${address}?folder=${encodeURIComponent(join(dir, "examples"))}`);
  await page.getByRole("treeitem").first().waitFor();
  return workbench;
}
