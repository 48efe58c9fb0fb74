// Jobs that take too much, and workers that die, beside a machine that has to be stopped.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readlinkSync } from "node:fs";
import { truncate, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Job } from "../../web/src/jobs/types.ts";
import { Cell } from "./harness/cell.ts";
import { SANITIZER_OPTIONS } from "./harness/daemon.ts";
import { Jobs } from "./harness/jobs.ts";
import { isAlive, peakMib, procFile, workersOf } from "./harness/processes.ts";
import { systemTest, until } from "./harness/scope.ts";

const LIMIT_MB = 250;
const HUGE_MB = 1000;
const HUGE_JOB = "Gehäuse.nc";

function errorOf(job: Job): string {
  return job.messages.find(({ level }) => level === "error")?.message ?? "";
}

systemTest("a job that is too large, never ends or is killed fails alone, and the crash is stopped", async (scope) => {
  const cell = await Cell.create(scope);
  cell.addSection("simulation", { memory_limit_mb: String(LIMIT_MB) });
  // Under the sanitizer a worker cannot limit its allocations, and would first have to fill all that memory.
  for (const name of ["ASAN_OPTIONS", "TSAN_OPTIONS"] as const)
    cell.env[name] = `${SANITIZER_OPTIONS[name]}:allocator_may_return_null=1:max_allocation_size_mb=${LIMIT_MB}`;
  const inFolder = (name: string) => join(cell.folder, "jobs", name);
  // Named as an old share would name it.
  const hugePath = Buffer.concat([Buffer.from(inFolder("/")), Buffer.from(HUGE_JOB, "latin1")]);
  await writeFile(hugePath, "O2001\n");
  await truncate(hugePath, HUGE_MB * 1e6);
  // Nobody writes to the pipe, so reading this job never ends.
  execFileSync("mkfifo", [inFolder("endless.nc")]);
  await writeFile(inFolder("endless.job"), "[job]\nprograms = endless.nc\n");
  const vmc = await cell.addMill("vmc1");
  const other = await cell.addMill("vmc2");
  other.control.program = "endless.nc";
  const daemon = await cell.startDaemon();
  const { pid } = daemon.child;
  const jobs = new Jobs(daemon);

  const huge = await jobs.named(HUGE_JOB);
  assert.equal(huge.state, "failed");
  assert.match(errorOf(huge), /more than the limit of 250 MB of memory.*memory_limit_mb/);
  assert.ok(peakMib(pid) < LIMIT_MB, "the daemon has not read it itself");
  await daemon.untilMachine("vmc2", ({ job }) => job.name === "endless.job" && job.state === "simulating");

  await vmc.crash(daemon);
  await daemon.untilAlarm({ machine: "vmc1", kind: "collision", stop: "confirmed" });

  const stuckWorker = (not?: number) =>
    until("the one worker that is left", () => {
      const [worker, ...more] = workersOf(pid);
      return more.length === 0 && worker !== not && procFile(worker ?? 0, "comm") === "cutwatch-worker\n" && worker;
    });
  const worker = await stuckWorker();
  assert.equal(procFile(worker, "oom_score_adj"), "1000\n");
  const inherited = readdirSync(`/proc/${worker}/fd`).filter((descriptor) => Number(descriptor) > 3);
  assert.deepEqual(
    inherited.map((descriptor) => readlinkSync(`/proc/${worker}/fd/${descriptor}`)),
    [],
  );

  process.kill(worker, "SIGKILL");
  await until("both troubles", async () => {
    const { troubles } = await daemon.get<{ troubles: Record<string, string>[] }>("/api/v1/health");
    const said = (name: string) =>
      troubles.find(({ kind, subject }) => kind === "simulation_failed" && subject === name)?.message ?? "";
    return /was killed.*will be tried again/.test(said("endless.job")) && /not tried again/.test(said(HUGE_JOB));
  });
  const metrics = await (await daemon.send("GET", "/metrics")).text();
  assert.ok(metrics.includes(`cutwatch_trouble{subject="${HUGE_JOB}",kind="simulation_failed"} 1`));

  // The advice in the error works without a restart.
  cell.changeSection("simulation", { memory_limit_mb: String(LIMIT_MB + 1) });
  await cell.writeConfig();
  assert.equal(await daemon.reload(), "taken");
  await until("another try", async () => errorOf(await jobs.named(HUGE_JOB)).includes("limit of 251 MB"));

  const second = await stuckWorker(worker);
  await daemon.kill();
  await until("the worker to die with the daemon", () => !isAlive(second));
});
