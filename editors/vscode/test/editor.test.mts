// Drives the extension for this platform, with the program inside it, in code-server.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { startWorkbench } from "./workbench.mts";

const examples = join(import.meta.dirname, "..", "..", "..", "examples");

const timedConfiguration = `sources.files = ["timed.sv"]
[[target]]
top = "timed"
name = "<img src=x>"
cycles = 200
schedule = { go = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0] }
secret = [{ name = "<b>a", shares = ["a[0]", "a[1]"] }]
`;

const timedDesign = `module lane (input clk, p, q, output y);
  logic held;
  always_ff @(posedge clk) held <= p;
  assign y = held ^ q;
endmodule
module timed (input clk, go, input [1:0] a, output [999:0] y);
  for (genvar i = 0; i < 1000; i++) begin : g
    lane \\u<i>x (clk, go & a[0], a[i == 700], y[i]);
  end
endmodule
`;

await test("the packaged extension", { timeout: 900_000 }, async (t) => {
  const editor = await startWorkbench(t, (workspace) => {
    for (const name of ["first-look", "quickstart"]) {
      cpSync(join(examples, name), join(workspace, name), { recursive: true });
    }
  });
  const { page } = editor;
  const hover = page.locator(".monaco-hover:visible", { hasText: "Counterexample" });
  const language = (name: string) => page.locator("[id='status.editor.mode']", { hasText: name }).waitFor();
  // Each step starts from the last, so the first failure ends them all.
  const step = async (name: string, work: () => Promise<void>): Promise<void> => {
    try {
      await work();
      t.diagnostic(`${name}: ok`);
    } catch (error) {
      await page.screenshot({ path: join(tmpdir(), "masklint-vscode-failure.png") });
      throw new Error(name, { cause: error });
    }
  };

  await step("a first look needs only trust", async () => {
    await editor.open("first-look/majority.sv");
    await language("SystemVerilog (masklint)");
    await editor.status("not trusted").click();
    await page.getByRole("button", { name: /^Trust\b/ }).first().click();
    const installing = page.locator(".notification-toast", { hasText: "first run: installing" });
    await installing.waitFor();
    await page.getByRole("tab", { name: /^masklint\b(?!\.)/ }).click();
    await editor.row(/^majority.*checking · reading/).waitFor();
    await editor.picture("install");
    await editor.run("View: Close All Editors");
    await editor.open("first-look/majority.sv");
    await editor.status("findings").waitFor();
    await installing.waitFor({ state: "detached" });
    await page.getByText(/masklint: leak in majority.*no masklint.toml/).waitFor();
  });

  await step("the view of targets gives the verdict", async () => {
    await editor.row(/^majority.*leak · wires: \d+ leaking/).waitFor();
    await editor.row(/^majority.sv:16.*leak/).waitFor();
  });

  await step("a leak in a shared cell stands at the one instance that causes it", async () => {
    const squiggle = page.locator(".squiggly-error");
    assert.equal(await squiggle.count(), 1);
    const marked = await squiggle.boundingBox();
    const line = await page.locator(".view-line", { hasText: "u_zx" }).boundingBox();
    assert.ok(marked && line && Math.abs(marked.y - line.y) < line.height / 2);
    await page.mouse.move(marked.x + marked.width / 2, marked.y + marked.height / 2, { steps: 5 });
    assert.match(await hover.innerText(), /u_zx[^]*secret\s+x\s+all/);
    await editor.picture("instance");
    await hover.locator("a.code-link").click();
    await page.locator(".view-line", { hasText: /^#\sleak$/ }).waitFor();
    await editor.run("View: Close Editor");
  });

  await step("a cell of the map leads to its source and witness", async () => {
    await editor.row(/^majority.*wires/).hover();
    await page.getByRole("button", { name: "Show the Map of a Target" }).click();
    const cells = (instance: string) => editor.map.locator(".row", { hasText: instance }).locator("a");
    await cells("u_zx").and(editor.map.getByTitle("leaking in stage 1")).click();
    assert.equal(await cells("u_xy").getAttribute("title"), "proved in stages 0 to 1");
    await editor.map.locator(".chosen", { hasText: "cells.sv:13" }).waitFor();
    await page.locator(".tab.active", { hasText: "cells.sv" }).waitFor();
    await editor.picture("map");
    await editor.map.locator(".chosen .witness").click();
    await hover.waitFor();
    await editor.picture("witness");
  });

  await step("the map and the view follow a repair", async () => {
    await editor.open("first-look/majority.sv");
    await editor.retype("u_zx (", "dom_and u_zx (.clk, .a(z), .b(x), .r(r[2]), .c(zx));");
    await editor.row(/^majority.*secure/).waitFor();
    await editor.map.getByText("majority: secure").waitFor();
    assert.equal(await editor.map.locator("a.is-leaking").count(), 0);
    await editor.run("File: Save All");
    await editor.run("View: Close All Editors");
  });

  await step("a large map is folded, and names stay text", async () => {
    editor.write("examples/timed/masklint.toml", timedConfiguration);
    editor.write("examples/timed/timed.sv", timedDesign);
    await editor.open("timed/timed.sv");
    await editor.row(/<img src=x>.*leak ·/).waitFor();
    await editor.run("masklint: Show the Map of a Target");
    await editor.map.getByText("<img src=x>: leak").waitFor();
    const leaking = editor.map.locator(".row", { hasText: "g[700].u<i>x" }).getByTitle(/^leaking in cycles? 11\b/);
    await leaking.click();
    assert.ok((await editor.map.locator(".row:visible").count()) < 60);
    assert.equal(await editor.map.locator("img, b, .name i").count(), 0);
    await page.setViewportSize({ width: 1280, height: 960 });
    await editor.run("View: Toggle Maximize Editor Group");
    await editor.picture("cycles");
    await editor.run("View: Toggle Maximize Editor Group");
    await editor.run("View: Close All Editors");
  });

  await step("a configured project is repaired and extended", async () => {
    editor.write("examples/quickstart/other.v", "module other (input [1:0] b, output y);\n  assign y = b[0] & b[1];\nendmodule\n");
    await editor.open("quickstart/gadgets.sv");
    await editor.status("findings").waitFor();
    await page.getByText("masklint: secure in masked_and").waitFor();
    await editor.retype("x[0] + x[1]", "assign sum = 9'(x[0]);");
    await editor.status("secure").waitFor();
    await editor.run("masklint: Restart the Server");
    await editor.status("secure").waitFor();

    await editor.open("quickstart/other.v");
    await language("Rival Verilog");
    await editor.status("not covered").waitFor();
    await page.getByText("not covered by any target; add one").click();
    await page.getByText("are guesses").first().waitFor();
    await editor.open("quickstart/other.v");
    await editor.status("findings").waitFor();
  });

  await step("the user's path goes before the program in the extension", async () => {
    editor.write("data/Machine/settings.json", JSON.stringify({ "masklint.path": "/no/such/masklint" }));
    await page.reload();
    await editor.status("not found").waitFor();
  });
});
