// Hosts the WebAssembly build of Yosys. Its arguments are that file, and then the files that may hold machine code
// for it. Each line of input is a Request in JSON. Each answer is a Reply on one line, and then the line "done".
const fs = require("node:fs");
const path = require("node:path");
const readline = require("node:readline");
const { Worker, isMainThread, parentPort, workerData } = require("node:worker_threads");
const { crc32 } = require("node:zlib");
const { WASI } = require("node:wasi");

/**
 * @typedef {object} Request
 * @property {string} [run] A folder that holds script.ys. It is all that Yosys sees, and receives the output as log.
 * @property {number} [stackMiB] The size of the stack of a thread in which that script is to run.
 * @property {string} [save] A file that receives the machine code of all that this run needs.
 *
 * @typedef {object} Reply
 * @property {boolean} precompiled Whether the host started from saved machine code.
 * @property {number} [status] The exit status of Yosys.
 * @property {string} [failure] Why the machine could not serve the request. Nothing that a run wrote counts then.
 */

/**
 * Reads a part of a file into an ArrayBuffer of its own.
 * @param {string} file
 * @param {number} start
 * @param {number} end
 * @returns {Buffer}
 */
function readPart(file, start, end) {
  const descriptor = fs.openSync(file, "r");
  try {
    const part = Buffer.allocUnsafeSlow(Math.max(Math.min(end, fs.fstatSync(descriptor).size) - start, 0));
    let filled = 0;
    while (filled < part.length) {
      const count = fs.readSync(descriptor, part, { offset: filled, position: start + filled });
      if (count === 0) {
        throw new Error("the file changed while it was read");
      }
      filled += count;
    }
    return part;
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Reads a module up to the custom sections after its code, a third of the file, which only a debugger needs.
 * @param {string} file
 * @returns {Buffer}
 */
function readModule(file) {
  const [customSection, codeSection, preambleBytes, longestHeader] = [0, 10, 8, 6];
  let end = preambleBytes;
  let pastCode = false;
  for (;;) {
    const header = readPart(file, end, end + longestHeader);
    if (header.length === 0 || (pastCode && header[0] === customSection)) {
      return readPart(file, 0, end);
    }
    pastCode ||= header[0] === codeSection;
    end += sectionLength(header);
  }
}

/**
 * A section is its kind in one byte, its size in LEB128, and its contents.
 * @param {Buffer} header
 * @returns {number}
 */
function sectionLength(header) {
  let size = 0;
  let digits = 0;
  do {
    size += (header[digits + 1] & 0x7f) * 0x80 ** digits;
    digits++;
  } while (header[digits] >= 0x80);
  return 1 + digits + size;
}

// Saved machine code follows its checksum. V8 itself refuses what another version made, or was made under other
// flags or for another processor, but it would run code that is damaged, or that belongs to another module.
const checksumBytes = 4;

/** @type {(code: Uint8Array, module: Buffer) => number} */
const checksum = (code, module) => crc32(code, module.length);

/**
 * @param {string} file
 * @param {Buffer} module
 * @returns {WebAssembly.Module | undefined}
 */
function loadMachineCode(file, module) {
  try {
    const code = readPart(file, checksumBytes, Infinity);
    if (readPart(file, 0, checksumBytes).readUInt32LE() !== checksum(code, module)) {
      return undefined;
    }
    return new Function("code", "module", "return %DeserializeWasmModule(code, module)")(code.buffer, module);
  } catch {
    return undefined;
  }
}

/**
 * @param {string} dir A script whose code is wanted.
 * @param {string} file
 */
function saveMachineCode(dir, file) {
  // V8 saves only what its optimising compiler made, and with it the flags, which must be the usual ones again.
  const v8 = require("node:v8");
  v8.setFlagsFromString("--no-liftoff");
  try {
    run(dir);
  } finally {
    v8.setFlagsFromString("--liftoff");
  }
  const code = Buffer.from(new Function("yosys", "return %SerializeWasmModule(yosys)")(yosys));
  const header = Buffer.alloc(checksumBytes);
  header.writeUInt32LE(checksum(code, readModule(moduleFile)));
  fs.writeFileSync(file, Buffer.concat([header, code]), { flush: true });
}

/** @returns {{yosys: WebAssembly.Module, precompiled: boolean}} */
function load() {
  const module = readModule(moduleFile);
  for (const file of machineCodeFiles) {
    const yosys = loadMachineCode(file, module);
    if (yosys !== undefined) {
      return { yosys, precompiled: true };
    }
  }
  return { yosys: new WebAssembly.Module(module), precompiled: false };
}

// The errors of WASI that say something of the machine, and not of the script. Node has no name for a full quota.
const machineErrors = new Map([
  [19, "disk quota exceeded"],
  [22, "file too large"],
  [29, "input/output error"],
  [33, "too many open files"],
  [41, "too many open files in system"],
  [48, "cannot allocate memory"],
  [51, "no space left on device"],
  [52, "the disk refused access, as it does past a quota"],
  [69, "read-only file system"],
]);

/**
 * Runs Yosys afresh. Yosys ignores a failed write, and takes a file that it cannot open for a missing one, so the
 * host looks at the results of those calls itself.
 * @param {string} dir
 * @param {number} log
 * @returns {number} The exit status.
 */
function runScript(dir, log) {
  const args = ["yosys", "-q", "-s", "script.ys"];
  const wasi = new WASI({ version: "preview1", args, preopens: { "/": dir }, stdout: log, stderr: log });
  const calls = { ...wasi.wasiImport };
  const folderDescriptor = 3;
  let lastDescriptor = folderDescriptor;
  let failure;
  for (const name of ["path_open", "fd_read", "fd_write", "fd_close"]) {
    calls[name] = (...operands) => {
      const result = wasi.wasiImport[name](...operands);
      failure ??= machineErrors.get(result);
      lastDescriptor += name === "path_open" ? 1 : 0;
      return result;
    };
  }
  const instance = new WebAssembly.Instance(yosys, { wasi_snapshot_preview1: calls });
  let status = 1;
  try {
    status = wasi.start(instance);
  } catch (trap) {
    if (trap instanceof WebAssembly.CompileError) {
      failure = `${moduleFile} is damaged: ${trap.message}`;
    }
    fs.writeSync(log, `\nERROR: Yosys crashed: ${trap}\n`);
  } finally {
    // Node closes neither the folder nor the files that Yosys leaves open.
    for (let descriptor = folderDescriptor; descriptor <= lastDescriptor; descriptor++) {
      wasi.wasiImport.fd_close(descriptor);
    }
  }
  if (failure !== undefined) {
    throw new Error(failure);
  }
  return status;
}

/**
 * @param {string} dir
 * @returns {number} The exit status.
 */
function run(dir) {
  const log = fs.openSync(path.join(dir, "log"), "w");
  try {
    return runScript(dir, log);
  } finally {
    fs.closeSync(log);
  }
}

/**
 * The system bounds the stack of a main thread, but not that of a further one.
 * @param {string} dir
 * @param {number} stackSizeMb
 * @returns {Promise<number>} The exit status.
 */
function runInThread(dir, stackSizeMb) {
  const thisScript = process.execArgv[process.execArgv.indexOf("-e") + 1];
  return new Promise((resolve, reject) => {
    const options = { eval: true, workerData: { yosys, dir }, resourceLimits: { stackSizeMb } };
    new Worker(thisScript, options).on("message", resolve).on("error", reject);
  });
}

/**
 * @param {Request} request
 * @returns {Promise<Reply>}
 */
async function answer(request) {
  /** @type {Reply} */
  const reply = { precompiled };
  try {
    if (request.save) {
      saveMachineCode(request.run, request.save);
    } else if (request.run) {
      reply.status = request.stackMiB ? await runInThread(request.run, request.stackMiB) : run(request.run);
    }
  } catch (error) {
    reply.failure = error.message;
  }
  return reply;
}

function serve() {
  try {
    ({ yosys, precompiled } = load());
  } catch (error) {
    fs.writeSync(1, `cannot load ${moduleFile}: ${error.message}`);
    process.exit(1);
  }
  readline.createInterface({ input: process.stdin }).on("line", async (line) => {
    fs.writeSync(1, `${JSON.stringify(await answer(JSON.parse(line)))}\ndone\n`);
  });
}

const [, moduleFile, ...machineCodeFiles] = process.argv;
let yosys;
let precompiled;
if (isMainThread) {
  serve();
} else {
  yosys = workerData.yosys;
  parentPort.postMessage(run(workerData.dir));
}
