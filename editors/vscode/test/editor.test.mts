// Drives the packaged extension in code-server. scripts/test-vscode sets the variables.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { chromium } from "playwright-core";

const repository = join(import.meta.dirname, "..", "..", "..");

await test("the packaged extension shows a leak and its counterexample", { timeout: 600_000 }, async (t) => {
  const dir = mkdtempSync(join(tmpdir(), "masklint-vscode-"));
  const project = join(dir, "quickstart");
  cpSync(join(repository, "examples", "quickstart"), project, { recursive: true });
  writeFileSync(join(project, "other.sv"), "module other (input [1:0] b, output y);\n  assign y = b[0] & b[1];\nendmodule\n");
  mkdirSync(join(dir, "data", "User"), { recursive: true });
  const settings = { "workbench.startupEditor": "none", "workbench.secondarySideBar.defaultVisibility": "hidden", "workbench.editor.useModal": "off", "editor.minimap.enabled": false, "chat.disableAIFeatures": true, "extensions.autoCheckUpdates": false };
  writeFileSync(join(dir, "data", "User", "settings.json"), JSON.stringify(settings));

  const codeServer = [process.env.CODE_SERVER ?? "", "--config", join(dir, "config.yaml"), "--user-data-dir", join(dir, "data"), "--extensions-dir", join(dir, "extensions")];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };
  execFileSync(process.execPath, [...codeServer, "--install-extension", join(import.meta.dirname, "..", "masklint.vsix")], { env, stdio: "pipe" });
  const server = spawn(process.execPath, [...codeServer, "--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"], {
    env,
    stdio: ["ignore", "pipe", "ignore"],
    detached: true,
  });
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "" });
  t.after(async () => {
    await browser.close();
    process.kill(-Number(server.pid), "SIGKILL");
    rmSync(dir, { recursive: true, maxRetries: 5 });
  });
  let address: string | undefined;
  for await (const line of createInterface({ input: server.stdout })) {
    if ((address = /listening on (http:\S+)/.exec(line)?.[1]) !== undefined) break;
  }
  server.stdout.resume();
  assert.ok(address, "code-server did not start");

  const page = await browser.newPage({ viewport: { width: 1180, height: 760 } });
  page.setDefaultTimeout(40_000);
  await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
  const status = (state: string) => page.locator(".statusbar-item", { hasText: `masklint: ${state}` }).waitFor();
  const open = (name: string) => page.getByRole("treeitem", { name }).first().dblclick();
  const run = async (command: string) => {
    await page.keyboard.press("F1");
    await page.keyboard.type(command);
    await page.locator(".quick-input-list-row", { hasText: command }).first().click();
  };
  try {
    await page.goto(`${address}?folder=${encodeURIComponent(project)}`);
    await open("gadgets.sv");
    await status("not trusted");
    await page.locator(".statusbar-item", { hasText: "masklint: not trusted" }).click();
    await page.getByRole("button", { name: /^Trust\b/ }).first().click();
    await open("gadgets.sv");
    await status("findings");
    await page.getByText("masklint: secure in masked_and").waitFor();
    await page.locator(".view-line", { hasText: "leak ·" }).first().waitFor();

    const squiggle = await page.locator(".squiggly-error").boundingBox();
    assert.ok(squiggle);
    await page.mouse.move(squiggle.x + 45, squiggle.y + squiggle.height / 2, { steps: 5 });
    const hover = page.locator(".monaco-hover", { hasText: "Counterexample" });
    assert.match(await hover.innerText(), /secret\s+x\s+all\s+0x[0-9a-f]+/);
    if (process.env.SCREENSHOT !== undefined) await page.screenshot({ path: process.env.SCREENSHOT });

    await page.locator(".view-line", { hasText: "x[0] + x[1]" }).click({ position: { x: 4, y: 8 } });
    await page.keyboard.press("End");
    await page.keyboard.press("Shift+Home");
    await page.keyboard.insertText("assign sum = 9'(x[0]);");
    await status("secure");
    await run("masklint: Restart the Server");
    await status("secure");

    await open("other.sv");
    await status("not covered");
    await page.getByText("not covered by any target; add one").click();
    await page.getByText("are guesses").first().waitFor();
    await open("other.sv");
    await status("findings");
  } catch (error) {
    await page.screenshot({ path: join(tmpdir(), "masklint-vscode-failure.png") });
    throw error;
  }
});
