// Compiles Yosys once, then runs it afresh for each line of input: a JSON string naming a folder
// that holds script.ys. That folder is all that Yosys sees, and it receives the output as log.
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { WASI } from "node:wasi";

const yosys = await WebAssembly.compile(fs.readFileSync(path.join(process.argv[1], "gen", "yosys.core.wasm")));

for await (const line of readline.createInterface({ input: process.stdin })) {
  const dir = JSON.parse(line);
  const log = fs.openSync(path.join(dir, "log"), "w");
  const wasi = new WASI({
    version: "preview1",
    args: ["yosys", "-q", "-s", "script.ys"],
    preopens: { "/": dir },
    stdout: log,
    stderr: log,
    returnOnExit: true,
  });
  let status;
  try {
    status = wasi.start(await WebAssembly.instantiate(yosys, wasi.getImportObject()));
  } catch (trap) {
    fs.writeSync(log, `\nERROR: Yosys crashed: ${trap}\n`);
    status = 1;
  }
  fs.closeSync(log);
  fs.writeSync(1, `${status}\ndone\n`);
}
