// A disk that is full, read-only, failing or hung, at the start and later; and a log that nobody reads.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { mkdir, readdir, stat, truncate, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { statusOf } from "./harness/accounts.ts";
import { Broker } from "./harness/broker.ts";
import { Cell } from "./harness/cell.ts";
import { Child } from "./harness/child.ts";
import { type Alarm, CHECKED_BINARY, startCutwatch, type Trouble } from "./harness/daemon.ts";
import { buildShim, Disk, type Fault, sqlite, untilSaved } from "./harness/disk.ts";
import { freePort } from "./harness/listener.ts";
import { Scope, systemTest, until } from "./harness/scope.ts";
import { Webhook } from "./harness/webhook.ts";

const CAUSES: Partial<Record<Fault, RegExp>> = {
  full: /full|No space left/,
  "read-only": /Read-only|I\/O error/,
  failing: /Input\/output error|I\/O error/,
  hung: /does not answer/,
  dead: /does not answer/,
};

/** Lets the next case begin, once this one has little left to do but wait. */
type Pass = () => void;

async function goesOnThrough(
  scope: Scope,
  pass: Pass,
  shim: string,
  fault: Fault,
  isFromStart: boolean,
): Promise<void> {
  const broker = await Broker.start(scope);
  const subscriber = await broker.subscribe();
  const webhook = await new Webhook().start(scope);
  const cell = await Cell.create(scope);
  const data = join(cell.folder, "data");
  await mkdir(data);
  cell.addSection("mqtt", { url: broker.url, name: "cell" });
  cell.addSection("push night-shift", { kind: "webhook", url: webhook.url });
  const vmc = await cell.addMill("vmc1");
  const disk = new Disk(cell, shim);
  if (isFromStart) await disk.set(fault);
  const daemon = await cell.startDaemon();
  scope.defer(() => disk.set("none"));
  await vmc.untilReady(daemon);
  if (isFromStart) await daemon.untilTrouble("plan_cache_failed");
  else await untilSaved(daemon).then(() => disk.set(fault));

  await vmc.crash(daemon);

  const { id } = await daemon.untilAlarm({ kind: "collision", stop: "confirmed" });
  assert.equal(vmc.mill.execution, "FEED_HOLD");
  vmc.freeze();
  pass();
  await subscriber.untilMessage<Alarm>("cutwatch/vmc1/alarm", (alarm) => alarm.id === id);
  await webhook.untilAlarm(id);
  await daemon.untilTrouble("store_failed", CAUSES[fault]);
  await daemon.untilTrouble("archive_failed");
  assert.equal(await statusOf(daemon.url, "healthz"), 200);
  assert.match(await (await daemon.send("GET", "/metrics")).text(), /^cutwatch_trouble\{.*"store_failed"\} 1$/m);
  assert.ok((await daemon.get<unknown[]>(`/api/v1/alarms/${id}/samples`)).length > 0);
  await subscriber.untilMessage<Alarm>("cutwatch/_daemon/cell/notice", ({ kind }) => kind === "store_failed");
  await until("the notice at the webhook", () => webhook.requests.some(({ alarm }) => alarm.kind === "store_failed"));

  await disk.set("none");

  const lasting = async () => (await daemon.troubles()).filter(({ kind }) => kind !== "plan_cache_failed");
  await until("the troubles to end", async () => (await lasting()).length === 0);
  await untilSaved(daemon);
  await until("what was learned", () => stat(join(data, "machines/vmc1/learned.txt")).catch(() => undefined));
  await daemon.kill();
  const query = "SELECT id, stop, (SELECT count(*) > 0 FROM alarm_samples WHERE alarm_id = id) FROM alarms";
  assert.deepEqual(await sqlite(join(data, "cutwatch.db"), "PRAGMA integrity_check", query), [
    "ok",
    `${id}|confirmed|1`,
  ]);
  assert.ok((await readdir(join(data, "samples/vmc1"))).some((name) => name.endsWith(".samples")));
  assert.deepEqual(
    (await readdir(data)).filter((name) => name.includes("unread")),
    [],
    "it was taken for damage",
  );
}

async function saysWhyItWaits(scope: Scope, pass: Pass, shim: string): Promise<void> {
  const cell = await Cell.create(scope);
  const disk = new Disk(cell, shim);
  await disk.set("dead");
  const child = startCutwatch(scope, ["run", "-c", await cell.writeConfig()], CHECKED_BINARY, cell.env);
  pass();
  await child.printed(/has not started after 10 s; see whether the disk of .*data answers/);
  await disk.set("none");
  await child.printed(/listening on/);
  assert.equal(await child.end("SIGTERM"), 0);
}

function oldSampleFiles(days: number[]): string[] {
  return days.map((day) => `${new Date(Date.now() - day * 86_400_000).toISOString().slice(0, 13)}.samples`);
}

async function keepsToItsRoom(scope: Scope, shim: string): Promise<void> {
  const cell = await Cell.create(scope);
  const folder = join(cell.folder, "data/samples/vmc1");
  await mkdir(folder, { recursive: true });
  const old = oldSampleFiles([5, 4, 3, 2, 1]);
  for (const name of old) await writeFile(join(folder, name), "").then(() => truncate(join(folder, name), 3_000_000));
  const left = async () => (await readdir(folder)).filter((name) => old.includes(name)).sort();
  cell.addSection("storage", { size_limit_mb: "10" });
  const vmc = await cell.addMill("vmc1");
  const disk = new Disk(cell, shim);
  await disk.set("low");
  const daemon = await cell.startDaemon();

  await vmc.crash(daemon);

  await daemon.untilAlarm({ stop: "confirmed" });
  await daemon.untilTrouble("archive_failed", /nearly full/);
  await untilSaved(daemon);
  assert.deepEqual(await left(), old.slice(2), "three files of 3 MB fit");
  assert.equal((await readdir(folder)).length, 3, "nothing was added");
  await disk.set("small");
  await until("the samples to be written", async () => (await readdir(folder)).length > 3);
}

/** Returns its descriptor, which does not block. */
function makeFullPipe(scope: Scope, path: string): number {
  execFileSync("mkfifo", [path]);
  const pipe = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  scope.defer(() => closeSync(pipe));
  assert.throws(() => {
    for (;;) writeSync(pipe, "\n".repeat(4096));
  }, /EAGAIN/);
  return pipe;
}

function readWaiting(pipe: number): string {
  const bytes = Buffer.alloc(1 << 20);
  try {
    return bytes.toString("utf8", 0, readSync(pipe, bytes));
  } catch (error) {
    assert.match(String(error), /EAGAIN/);
    return "";
  }
}

async function goesOnWithoutItsLog(scope: Scope, pass: Pass): Promise<void> {
  const listen = `127.0.0.1:${await freePort()}`;
  const cell = await Cell.create(scope, { listen });
  const webhook = await new Webhook().start(scope);
  cell.addSection("push night-shift", { kind: "webhook", url: webhook.url });
  const vmc = await cell.addMill("vmc1");
  const log = join(cell.folder, "log");
  const pipe = makeFullPipe(scope, log);
  const args = ["-c", 'exec "$0" run -c "$1" 2>"$2"', CHECKED_BINARY, await cell.writeConfig(), log];
  const child = new Child(scope, "sh", args);
  const text = (path: string) =>
    fetch(`http://${listen}/api/v1/${path}`).then(
      (reply) => reply.text(),
      () => "",
    );
  await until("the job", async () => (await text("machines/vmc1")).includes('"state":"ready"'));

  vmc.skipAhead();
  vmc.mill.fault = "clamp";

  const kinds = () => webhook.requests.map(({ alarm }) => alarm.kind);
  await until("the stop", () => kinds().includes("collision") && vmc.mill.execution === "FEED_HOLD");
  pass();
  await until("the notice", () => kinds().includes("log_failed"));
  const listed = async () => (JSON.parse(await text("health")) as { troubles: Trouble[] }).troubles;
  assert.deepEqual(
    (await listed()).map(({ kind }) => kind),
    ["log_failed"],
  );
  let lines = "";
  await until("the log", () => /listening on[^]*vmc1: collision[^]*written again/.test((lines += readWaiting(pipe))));
  assert.equal(await child.end("SIGTERM"), 0);
}

systemTest("machines are stopped and people told while the disk is in trouble, and nothing is lost", async (outer) => {
  const shim = await buildShim(outer);
  const failures: string[] = [];
  const running: Promise<unknown>[] = [];
  const begin = (name: string, body: (scope: Scope, pass: Pass) => Promise<void>) =>
    new Promise<void>((pass) => {
      const outcome = Scope.run((scope) => body(scope, pass));
      running.push(outcome.catch((error: Error) => failures.push(`${name}: ${error.stack}`)).finally(pass));
    });

  await begin("dead from the start", (scope, pass) => saysWhyItWaits(scope, pass, shim));
  await begin("a log that blocks", goesOnWithoutItsLog);
  for (const fault of ["hung", "failing", "read-only", "full"] as const) {
    const later = fault === "hung" ? "dead" : fault;
    await begin(`${later} later`, (scope, pass) => goesOnThrough(scope, pass, shim, later, false));
    await begin(`${fault} from the start`, (scope, pass) => goesOnThrough(scope, pass, shim, fault, true));
  }
  await begin("the size limit, and little room", (scope) => keepsToItsRoom(scope, shim));
  await Promise.all(running);
  assert.equal(failures.join("\n"), "");
});
