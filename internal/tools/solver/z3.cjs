// Gives the WebAssembly build of Z3 the manners of `z3 -in`: a script ends at its echo command.
const path = require("node:path");
const readline = require("node:readline");
const build = path.join(process.argv[1], "build");

(async () => {
  const { Z3 } = await require(path.join(build, "low-level")).init(require(path.join(build, "z3-built")), {});
  let script = "";
  for await (const line of readline.createInterface({ input: process.stdin })) {
    if (!line.startsWith("(echo")) {
      script += `${line}\n`;
      continue;
    }
    const context = Z3.mk_context(Z3.mk_config());
    const output = await Z3.eval_smtlib2_string(context, script);
    Z3.del_context(context);
    process.stdout.write(`${output}\ndone\n`);
    script = "";
  }
  process.exit(0);
})();
