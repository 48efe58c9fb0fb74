// A period is taken out of the daemon, and `replay` gives the daemon's alarms for it.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Cell } from "./harness/cell.ts";
import { type Alarm, startCutwatch } from "./harness/daemon.ts";
import { JOB_FILES, STEP_S } from "./harness/mill.ts";
import { systemTest, until } from "./harness/scope.ts";

const outline = (alarms: Alarm[]) => alarms.map(({ kind, level, line, tool }) => `${kind} ${level} ${line} T${tool}`);

systemTest("any period replays to the daemon's alarms", async (scope) => {
  const cell = await Cell.create(scope);
  const jobs = join(cell.folder, "jobs");
  // The second job has its lines elsewhere, and leaves its tool to the machine's table.
  await writeFile(join(jobs, "other.nc"), JOB_FILES["slots.nc"].replace("O1001 (SLOTS)", "O1002\n(OTHER)\n(SLOTS)"));
  await writeFile(
    join(jobs, "other.job"),
    JOB_FILES["slots.job"].replace("slots.nc", "other.nc").replace(/\[tool[^]*/, ""),
  );
  await writeFile(join(cell.folder, "tools.csv"), "number,shape,diameter,flutes\n1,flat,10,4\n");
  const settings = { mode: "observe", wear_warn: "0.1", wear_stop: "0.25", rapid: "9000", tools: "tools.csv" };
  const vmc = await cell.addMill("vmc1", settings);
  let daemon = await cell.startDaemon();
  await vmc.untilReady(daemon);

  /** Returns a moment between these samples and the next. */
  const run = async (seconds: number): Promise<number> => {
    const wanted = (await daemon.sampleCount("vmc1")) + Math.round(seconds / STEP_S) + 2;
    for (let step = 0; step < seconds / STEP_S; step++) vmc.step();
    await until("the samples", async () => (await daemon.sampleCount("vmc1")) >= wanted);
    const nowMs = Date.now() + 5;
    await until("the clock to move on", () => Date.now() > nowMs + 5);
    return nowMs / 1000;
  };
  const changeProgram = async (program: string, job: string) => {
    vmc.control.program = program;
    await daemon.untilMachine("vmc1", (machine) => machine.job.name === job && machine.job.state === "ready");
  };

  const begun = await run(1);
  vmc.mill.execution = "ACTIVE";
  await run(20);
  vmc.mill.wearPerCuttingS = 0.004;
  const halfWorn = await run(70);
  const firstPartDone = await run(90);
  assert.equal((await daemon.send("POST", "/api/v1/machines/vmc1/new-tool?tool=1")).ok, true);
  vmc.mill.wear = vmc.mill.wearPerCuttingS = 0;
  await changeProgram("O1002", "other.job");
  vmc.mill.startAgain();
  await run(40);
  await daemon.stop();
  daemon = await cell.startDaemon();
  await changeProgram("O1002", "other.job");
  const beforeBreakage = await run(22);
  vmc.mill.fault = "broken tool";
  const ended = await run(6);

  const raised = (await daemon.alarms()).reverse();
  assert.deepEqual(
    outline(raised).map((alarm) => alarm.split(" ", 2).join(" ")),
    ["wear warning", "wear stop", "breakage stop"],
  );
  const exportOf = async (from: number, to: number) =>
    (await daemon.send("GET", `/api/v1/machines/vmc1/recording?from=${from}&to=${to}`)).text();
  const replay = async (csv: string, ...args: string[]) => {
    await writeFile(join(cell.folder, "period.csv"), csv);
    const child = startCutwatch(scope, ["replay", join(cell.folder, "period.csv"), "--json", ...args]);
    assert.notEqual(await child.finished(), 2);
    const { samples, alarms } = JSON.parse(child.stdout) as { samples: number; alarms: Alarm[] };
    return { samples, alarms: outline(alarms), doubts: child.stderr.match(/.*may differ.*/g) ?? [] };
  };
  const slots = ["--job", join(jobs, "slots.job")];

  const periods: [from: number, to: number, args: string[]][] = [
    [halfWorn, firstPartDone, slots],
    [beforeBreakage, ended, ["--job", join(jobs, "other.job")]],
    [begun, ended, ["--job", jobs]],
  ];
  for (const [from, to, args] of periods) {
    const csv = await exportOf(from, to);
    const [header = [], ...rows] = csv
      .trimEnd()
      .split("\n")
      .map((row) => row.split(","));
    const times = rows.map((row) => Date.parse(row[header.indexOf("recorded_at")] ?? "") / 1000);
    assert.ok(
      times.every((time) => time >= from && time < to),
      "only the period's own rows",
    );
    assert.ok(rows.every((row) => row.length === header.length && row.every((cell) => cell.length < 32767)));
    const alarms = outline(raised.filter(({ time }) => time >= from && time < to));
    assert.ok(alarms.length > 0);
    assert.deepEqual(await replay(csv, ...args), { samples: rows.length, alarms, doubts: [] });
  }

  const worn = await exportOf(halfWorn, firstPartDone);
  assert.deepEqual((await replay(worn, ...slots, "--fresh")).alarms, [], "the rows alone do not give that alarm");
  assert.match((await replay(worn.replace(/(cw1:.{99})./, "$1"), ...slots)).doubts.join(), /:2: .*is damaged/);
  assert.match((await replay(await exportOf(begun, ended), ...slots)).doubts.join(), /followed other\.job/);
});
