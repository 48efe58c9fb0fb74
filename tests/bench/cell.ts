// A whole cell through the optimised daemon, with MQTT and storage on. docs/figures.md describes each part.
// Usage: scripts/bench cell [load [SECONDS] | stop | fast | stored]
import assert from "node:assert/strict";
import { appendFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job } from "../../web/src/jobs/types.ts";
import { Broker } from "../system/harness/broker.ts";
import { Cell } from "../system/harness/cell.ts";
import { type Daemon, OPTIMISED_BINARY } from "../system/harness/daemon.ts";
import { JOB_FILES } from "../system/harness/mill.ts";
import { cpuS, hasRealTimeThreads, peakMib, workersCpuS, workersOf } from "../system/harness/processes.ts";
import { Scope, until } from "../system/harness/scope.ts";
import { Fleet, OWN_JOB_LINES, RATE_HZ, surfaceProgram, withTremor } from "./parts/fleet.ts";
import { percentile, TARGET_P99_MS, timeEchoes } from "./parts/stop_delay.ts";
import { openStandIn } from "./parts/viewers.ts";

const MACHINES = 100;
const TARGET_CPU_PCT = 10;
const TARGET_MIB = 150;
const TARGET_MB_PER_DAY = 20;
const USUAL_LOAD_S = 25;
const SETTLING_S = 3;
const DASHBOARD_S = 10;
const STORING_MACHINES = 5;
/** Longer than the ten minutes between the snapshots that go with the samples. */
const STORING_S = 660;
const STOPS = 200;
const STOPS_BETWEEN_LOOKS = 10;
const BIG_JOB_LINES = 2_000_000;
const FAST_HZ = 1000;
const FAST_S = 10;

let missCount = 0;

function judge(what: string, value: number, unit: string, limit: number): void {
  const isMet = value < limit;
  missCount += Number(!isMet);
  console.log(`  ${what}: ${value.toFixed(2)} ${unit} (under ${limit}: ${isMet ? "met" : "MISSED"})`);
}

async function createCell(scope: Scope): Promise<Cell> {
  const cell = await Cell.create(scope);
  cell.addSection("mqtt", { url: (await Broker.start(scope)).url });
  return cell;
}

/** Returns what gives the share of one core that has been used since, in per cent. */
function startMeter(readS: () => number): () => number {
  const [startS, startMs] = [readS(), performance.now()];
  return () => (100 * (readS() - startS)) / ((performance.now() - startMs) / 1000);
}

function folderBytes(path: string): number {
  const status = statSync(path);
  return status.isDirectory()
    ? readdirSync(path).reduce((sum, name) => sum + folderBytes(join(path, name)), 0)
    : status.size;
}

async function metricSum(daemon: Daemon, name: string): Promise<number> {
  const lines = (await (await daemon.send("GET", "/metrics")).text()).split("\n");
  const own = lines.filter((line) => new RegExp(`^cutwatch_${name}[{ ]`).test(line));
  assert.ok(own.length > 0, `the metric ${name}`);
  return own.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}

async function judgeCpu(what: string, daemon: Daemon, seconds: number): Promise<void> {
  const judgedBefore = await metricSum(daemon, "samples_total");
  const cpuPct = startMeter(() => cpuS(daemon.child.pid));
  await sleep(seconds * 1000);
  judge(what, cpuPct(), "% of a core", TARGET_CPU_PCT);
  const judged = (await metricSum(daemon, "samples_total")) - judgedBefore;
  assert.ok(judged > 0.98 * MACHINES * RATE_HZ * seconds, `only ${judged} samples were judged in ${seconds} s`);
}

async function checkUndisturbed(daemon: Daemon): Promise<void> {
  const stops = (await daemon.alarms()).filter(({ level }) => level === "stop");
  assert.deepEqual(stops, [], "false stops");
  assert.equal(await metricSum(daemon, "archive_lost_samples_total"), 0, "samples that were not stored");
}

async function measureLoad(scope: Scope, jobs: "shared" | "own", seconds: number): Promise<void> {
  const which = jobs === "own" ? `each with its own folder and job of ${OWN_JOB_LINES} lines` : "all on one job";
  console.log(`${MACHINES} armed machines cutting at ${RATE_HZ} Hz, ${which}`);
  const cell = await createCell(scope);
  const fleet = await Fleet.create(scope, cell, MACHINES, jobs);
  const daemon = await cell.startDaemon(OPTIMISED_BINARY);
  await fleet.startCutting(daemon);
  await sleep(SETTLING_S * 1000);
  await judgeCpu("Processor", daemon, seconds);
  await Scope.run(async (viewing) => {
    let isLost = false;
    await openStandIn(viewing, daemon.url, () => (isLost = true));
    await judgeCpu("With a dashboard open", daemon, DASHBOARD_S);
    assert.ok(!isLost, "the dashboard kept its stream");
  });
  judge("Peak memory", peakMib(daemon.child.pid), "MiB", TARGET_MIB);
  await checkUndisturbed(daemon);
}

/** The folder is measured between two runs, with every file closed, so that nothing is left out or still in memory. */
async function measureStored(scope: Scope): Promise<void> {
  console.log(`${STORING_MACHINES} machines cutting at ${RATE_HZ} Hz for ${STORING_S} s`);
  const cell = await createCell(scope);
  const fleet = await Fleet.create(scope, cell, STORING_MACHINES, "shared");
  const first = await cell.startDaemon(OPTIMISED_BINARY);
  await fleet.startCutting(first);
  await first.stop();
  const data = join(cell.folder, "data");
  const sizes = () => new Map(readdirSync(data).map((name) => [name, folderBytes(join(data, name))]));
  const before = sizes();

  const daemon = await cell.startDaemon(OPTIMISED_BINARY);
  await sleep(STORING_S * 1000);
  await checkUndisturbed(daemon);
  const machineDays = (await metricSum(daemon, "samples_total")) / RATE_HZ / 86_400;
  await daemon.stop();
  const grown = [...sizes()].map(([name, bytes]) => ({
    name,
    mb: (bytes - (before.get(name) ?? 0)) / 1e6 / machineDays,
  }));
  const shares = grown.filter(({ mb }) => mb !== 0).map(({ name, mb }) => `${name} ${mb.toFixed(1)}`);
  const totalMb = grown.reduce((sum, { mb }) => sum + mb, 0);
  judge(`Stored for each machine and day (${shares.join(", ")})`, totalMb, "MB", TARGET_MB_PER_DAY);
}

/** A program that runs the daemon without the right to raise its priority, which only root has to give up. */
function withoutPriority(cell: Cell): string {
  const path = join(cell.folder, "without-priority");
  const drop = process.getuid?.() === 0 ? "setpriv --bounding-set -sys_nice --inh-caps -sys_nice" : "";
  writeFileSync(path, `#!/bin/sh\nexec prlimit --rtprio=0 --nice=0 ${drop} ${OPTIMISED_BINARY} "$@"\n`, {
    mode: 0o755,
  });
  return path;
}

/** Is changed whenever it is done, so that it is being read or simulated nearly all the time. */
class BigJob {
  doneCount = 0;
  peakMib = 0;
  private readonly path: string;

  constructor(cell: Cell) {
    this.path = join(cell.folder, "jobs", "big.nc");
    writeFileSync(this.path, surfaceProgram(BIG_JOB_LINES, 0));
    writeFileSync(join(cell.folder, "jobs", "big.job"), JOB_FILES["slots.job"].replace("slots.nc", "big.nc"));
  }

  async keepBusy(daemon: Daemon): Promise<void> {
    this.peakMib = Math.max(this.peakMib, ...workersOf(daemon.child.pid).map(peakMib));
    const job = (await daemon.get<Job[]>("/api/v1/jobs")).find(({ name }) => name === "big.job");
    assert.notEqual(job?.state, "failed", JSON.stringify(job?.messages));
    if (job?.state === "ready") appendFileSync(this.path, `(${++this.doneCount})\n`);
  }
}

async function measureStop(scope: Scope, mayRaisePriority: boolean): Promise<void> {
  const cell = await createCell(scope);
  const big = new BigJob(cell);
  const fleet = await Fleet.create(scope, cell, MACHINES, "shared");
  const daemon = await cell.startDaemon(mayRaisePriority ? OPTIMISED_BINARY : withoutPriority(cell));
  const { pid } = daemon.child;
  await fleet.startCutting(daemon);
  const priority = `${hasRealTimeThreads(pid) ? "with" : "without"} real-time priority`;
  console.log(`${STOPS} stops among ${MACHINES} cutting machines and a job of ${BIG_JOB_LINES} lines, ${priority}`);

  const workersPct = startMeter(() => workersCpuS(pid));
  const delaysMs: number[] = [];
  const echoesMs = timeEchoes(scope, hasRealTimeThreads(pid));
  const resumed = new Map<number, Promise<void>>();
  fleet.putInNewPart(0);
  for (let i = 0; i < STOPS; i++) {
    const index = i % MACHINES;
    if (i % STOPS_BETWEEN_LOOKS === 0) await big.keepBusy(daemon);
    await resumed.get((i + 1) % MACHINES);
    fleet.putInNewPart((i + 1) % MACHINES);
    delaysMs.push(await fleet.timeStop(daemon, index, (await daemon.alarms())[0]?.id ?? 0));
    resumed.set(index, fleet.resumeAfterStop(daemon, index));
  }
  const busyPct = workersPct();
  await Promise.all(resumed.values());
  const [median, longest] = [0.5, 1].map((share) => percentile(delaysMs, share).toFixed(2));
  judge(
    `The stop's 99th percentile (median ${median}, longest ${longest})`,
    percentile(delaysMs, 0.99),
    "ms",
    TARGET_P99_MS,
  );
  const [echoMedian, echoP99] = [0.5, 0.99].map((share) => percentile(echoesMs, share).toFixed(2));
  console.log(`  A bare echo at that priority, meanwhile: median ${echoMedian} ms, 99th percentile ${echoP99} ms`);
  judge("The daemon's peak memory", peakMib(pid), "MiB", TARGET_MIB);
  console.log(
    `  Its workers, besides: ${busyPct.toFixed(0)} % of a core, and ${big.peakMib.toFixed(0)} MiB in the largest`,
  );
  judge("So the share of the time in which no job was simulated", Math.max(0, 100 - busyPct), "%", 50);
}

async function measureFast(scope: Scope): Promise<void> {
  console.log(`One machine at ${FAST_HZ} Hz for ${FAST_S} s, and then a crash`);
  const cell = await createCell(scope);
  const station = await cell.addMill("vmc1");
  station.freeze();
  const daemon = await cell.startDaemon(OPTIMISED_BINARY);
  await daemon.untilMachine("vmc1", ({ stop }) => stop?.ready);
  const sentMs: number[] = [];
  const send = () => {
    const reading = withTremor(station.mill.step(1 / FAST_HZ));
    station.control.publish(reading);
    sentMs.push(Math.round(reading.timeS * 1000));
  };
  await until("the daemon to connect", () => station.control.isConnected);
  send();
  await station.untilReady(daemon);
  // The first slot and a half come as fast as they can be sent.
  station.mill.execution = "ACTIVE";
  while (!station.mill.isHalfwayAlongSecondSlot) send();
  await until("the first samples", async () => (await metricSum(daemon, "samples_total")) >= sentMs.length);

  const cpuPct = startMeter(() => cpuS(daemon.child.pid));
  const [startMs, sentBefore] = [performance.now(), sentMs.length];
  const timer = setInterval(() => {
    while (((sentMs.length - sentBefore) * 1000) / FAST_HZ <= performance.now() - startMs) send();
  }, 1);
  scope.defer(() => clearInterval(timer));
  await sleep(FAST_S * 1000);
  console.log(`  Processor: ${cpuPct().toFixed(2)} % of a core`);
  assert.deepEqual(await daemon.alarms(), [], "alarms before the crash");
  station.mill.fault = "clamp";
  await daemon.untilAlarm({ kind: "collision", stop: "confirmed" });
  clearInterval(timer);
  await sleep(500);
  console.log("  The crash was caught, and the hold confirmed");
  // A sample is stored with its verdict, so one that is there has been judged.
  const recording = await daemon.send("GET", `/api/v1/machines/vmc1/recording?from=${Date.now() / 1000 - 600}`);
  const [heading = [], ...rows] = (await recording.text()).split("\n").map((line) => line.split(","));
  const storedMs = new Set(rows.map((row) => Math.round(Number(row[heading.indexOf("time")]) * 1000)));
  judge(`Lost, of ${sentMs.length}`, sentMs.filter((ms) => !storedMs.has(ms)).length, "samples", 1);
}

const [part, seconds = USUAL_LOAD_S] = process.argv.slice(2);
const parts: Record<string, ((scope: Scope) => Promise<void>)[]> = {
  load: (["shared", "own"] as const).map((jobs) => (scope) => measureLoad(scope, jobs, Number(seconds))),
  stop: [true, false].map((mayRaisePriority) => (scope) => measureStop(scope, mayRaisePriority)),
  fast: [measureFast],
  stored: [measureStored],
};
const chosen = part === undefined ? Object.values(parts).flat() : parts[part];
assert.ok(chosen && Number(seconds) > 0, "usage: scripts/bench cell [load [SECONDS] | stop | fast | stored]");
for (const measure of chosen) await Scope.run(measure);
console.log(missCount === 0 ? "Every target is met." : `${missCount} of the targets MISSED.`);
process.exitCode = missCount === 0 ? 0 : 1;
