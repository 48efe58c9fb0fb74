// What scripts around cutwatch rely on: the exit status, and where messages go.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { startCutwatch } from "./harness/daemon.ts";
import { JOB_FILES } from "./harness/mill.ts";
import { systemTest } from "./harness/scope.ts";

systemTest("the help lists every command", async (scope) => {
  const cutwatch = startCutwatch(scope, ["--help"]);
  assert.equal(await cutwatch.finished(), 0);
  for (const command of ["demo", "run", "check", "probe", "test-stop", "path", "sim", "optimize", "replay"]) {
    assert.match(cutwatch.stdout, new RegExp(`\\b${command}\\b`));
  }
});

systemTest("an unknown command is bad usage, and is named on standard error", async (scope) => {
  const cutwatch = startCutwatch(scope, ["smi"]);
  assert.equal(await cutwatch.finished(), 2);
  assert.match(cutwatch.stderr, /smi/);
  assert.equal(cutwatch.stdout, "");
});

systemTest("a mistyped command line is answered with what was probably meant", async (scope) => {
  for (const [words, hint] of [
    ["optimise a.nc", "did you mean 'optimize'?"],
    ["reload", "sudo systemctl reload cutwatch"],
    ["sim a.nc --htm a.html", "did you mean '--html'?"],
    ["check shop.conf", "'-c shop.conf'"],
  ] as const) {
    const cutwatch = startCutwatch(scope, words.split(" "));
    assert.equal(await cutwatch.finished(), 2);
    assert.ok(cutwatch.stderr.includes(hint), cutwatch.stderr);
  }
});

systemTest("a program that is simulated without the job file beside it gets a pointer to that", async (scope) => {
  const folder = await scope.folder();
  for (const [name, text] of Object.entries(JOB_FILES)) await writeFile(join(folder, name), text);
  const cutwatch = startCutwatch(scope, ["sim", join(folder, "slots.nc"), "--grid", "2"]);
  assert.equal(await cutwatch.finished(), 0);
  assert.match(cutwatch.stderr, /give \S+slots\.job in place of the program/);
});
