// Reloads again and again, with everything changing and a client asking all the while. Memory, descriptors and threads
// must stay flat, and a machine that was left alone must still be stopped.
// Usage: scripts/bench reload [COUNT]
import assert from "node:assert/strict";
import { readdir, readFile, symlink } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Broker } from "../system/harness/broker.ts";
import { Cell, HOLD_COIL, type Station } from "../system/harness/cell.ts";
import type { Daemon } from "../system/harness/daemon.ts";
import { Jobs } from "../system/harness/jobs.ts";
import { freePort, LOOPBACK } from "../system/harness/listener.ts";
import { JOB_FILES } from "../system/harness/mill.ts";
import { Scope } from "../system/harness/scope.ts";
import { Webhook } from "../system/harness/webhook.ts";

const COUNT = Number(process.argv[2] ?? 480);
/** After this many, the configuration is as it was, but for the names that are never used again. */
const PERIOD = 12;
const MOST_GROWTH_MIB = 2;
const PATHS = ["machines", "health", "phones", "jobs", "plant", "machines/changed/queue", "machines/changed/stock"];

interface Shop {
  cell: Cell;
  changed: Station;
  spare: Station;
  broker: Broker;
  webhook: Webhook;
}

function edit({ cell, changed, spare, broker, webhook }: Shop, round: number): void {
  const either = <T>(every: number, one: T, other: T) => (Math.floor(round / every) % 2 === 0 ? one : other);
  changed.mill.execution = either(3, "READY", "FEED_HOLD");
  cell.changeSection("machine changed", {
    jobs: join(cell.folder, either(2, "jobs", "same-jobs")),
    rapid: either(6, "9000", "12000"),
    mode: either(1, "armed", "observe"),
    wear_warn: either(1, "0.2", "0.3"),
    stop: changed.relay.url(either(1, HOLD_COIL, HOLD_COIL + 1)),
  });
  cell.removeSection(`machine spare-${round - 1}`);
  cell.addSection(`machine spare-${round}`, { source: spare.control.url, jobs: join(cell.folder, "jobs") });
  cell.removeSection(`push shift-${round - 1}`);
  cell.addSection(`push shift-${round}`, { kind: "webhook", url: webhook.url, send: "stops" });
  cell.changeSection("mqtt", { url: broker.url, home_assistant: either(6, "yes", "no") });
  cell.changeSection("deadman", { url: webhook.url, interval_minutes: either(2, "5", "6") });
  cell.changeSection("storage", { sample_days: either(1, "30", "31") });
  cell.changeSection("daemon", { public_url: either(1, "http://cell.example", "http://shop.example") });
}

async function usage(daemon: Daemon) {
  // Idle workers and retired folders take a moment to go.
  await sleep(5000);
  const process = `/proc/${daemon.child.pid}`;
  const residentKib = Number(/VmRSS:\s*(\d+)/.exec(await readFile(`${process}/status`, "utf8"))?.[1]);
  const [descriptors, threads] = await Promise.all([readdir(`${process}/fd`), readdir(`${process}/task`)]);
  return { mib: Math.round(residentKib / 102.4) / 10, descriptors: descriptors.length, threads: threads.length };
}

/** Returns how long each took, in milliseconds. */
async function churn(shop: Shop, daemon: Daemon, from: number, to: number): Promise<number[]> {
  const durationsMs: number[] = [];
  const ask = async () => {
    for (let i = 0; durationsMs.length < to - from; i++) {
      const response = await daemon.send("GET", `/api/v1/${PATHS[i % PATHS.length] ?? ""}`);
      await response.arrayBuffer();
      assert.equal(response.status, 200, response.url);
      await sleep(10);
    }
  };
  const reload = async () => {
    for (let round = from; round < to; round++) {
      edit(shop, round);
      await shop.cell.writeConfig();
      const beganMs = performance.now();
      assert.equal(await daemon.reload(), "taken");
      durationsMs.push(performance.now() - beganMs);
    }
  };
  await Promise.all([ask(), reload()]);
  return durationsMs;
}

await Scope.run(async (scope) => {
  const cell = await Cell.create(scope, { listen: `${LOOPBACK}:${await freePort()}` });
  await symlink("jobs", join(cell.folder, "same-jobs"));
  const [steady, changed, spare] = [
    await cell.addMill("steady"),
    await cell.addMill("changed"),
    await cell.addMill("spare--1"),
  ];
  const shop = { cell, changed, spare, broker: await Broker.start(scope), webhook: await new Webhook().start(scope) };
  const daemon = await cell.startDaemon();
  const jobs = new Jobs(daemon);
  const { id } = await jobs.upload({ "slots.nc": JOB_FILES["slots.nc"] });
  await jobs.send("PUT", `machines/changed/queue/${id}`);

  // Until the archive, which keeps places for 200 machines, has begun to reuse them.
  const warmCount = 18 * PERIOD + 1;
  await churn(shop, daemon, 0, warmCount);
  const before = await usage(daemon);
  const count = PERIOD * Math.ceil(COUNT / PERIOD);
  const durationsMs = (await churn(shop, daemon, warmCount, warmCount + count)).sort((a, b) => a - b);
  const after = await usage(daemon);

  await steady.crash(daemon);
  const alarm = await daemon.untilAlarm({ machine: "steady", kind: "collision", stop: "confirmed" });
  await shop.webhook.untilAlarm(alarm.id);
  console.table({ before, [`after ${count} reloads`]: after });
  console.log(`A reload took ${durationsMs[count / 2]?.toFixed(0)} ms, and ${durationsMs.at(-1)?.toFixed(0)} at most.`);
  assert.equal(steady.control.connectionCount, 1);
  assert.equal((await jobs.send<unknown[]>("GET", "machines/changed/queue")).length, 1);
  assert.ok(after.descriptors <= before.descriptors && after.threads <= before.threads);
  // The sanitizers keep freed memory back, and report a leak themselves.
  assert.ok(process.env.CUTWATCH_SANITIZED !== undefined || after.mib - before.mib < MOST_GROWTH_MIB);
});
