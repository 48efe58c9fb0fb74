// Kills the daemon at seeded random moments while its machines raise one alarm after another.
import assert from "node:assert/strict";
import { copyFile, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Broker } from "./broker.ts";
import { Cell } from "./cell.ts";
import { Child } from "./child.ts";
import { ShdrAdapter } from "./control.ts";
import { type Alarm, OPTIMISED_BINARY } from "./daemon.ts";
import { sqlite } from "./disk.ts";
import { freePort } from "./listener.ts";
import type { Reading } from "./mill.ts";
import { type Scope, until } from "./scope.ts";
import { Webhook } from "./webhook.ts";

const MACHINES = ["vmc1", "vmc2", "vmc3"];
const CYCLE_EVERY_MS = 15;
const LATEST_KILL_MS = 60;
/** The others come after the run's first alarm has been shown. */
const SHARE_OF_KILLS_IN_THE_START = 0.15;

/** A machine with no job, which sends a whole short cycle at a time, and overloads its spindle in each. */
async function addOverloadedMachine(scope: Scope, cell: Cell, name: string): Promise<void> {
  const control = await new ShdrAdapter().start(scope);
  cell.addSection(`machine ${name}`, { source: control.url, mode: "observe" });
  let timeS = Date.now() / 1000;
  const timer = setInterval(() => {
    for (let step = 0; step < 24; step++) {
      const execution: Reading["execution"] = step < 2 ? "READY" : "ACTIVE";
      const loadPct = (step < 16 ? 10 : 150) + (step % 3);
      timeS += 0.25;
      control.publish({ timeS, execution, position: [step, 0, 0], line: 1, rpm: 3000, feedMmMin: 240, loadPct });
    }
  }, CYCLE_EVERY_MS);
  scope.defer(() => clearInterval(timer));
}

const describe = (alarm: Alarm) => `${alarm.id}|${alarm.machine}|${alarm.kind}|${Math.round(alarm.time * 1000)}`;

/** On a copy, so that it is the daemon that finds the files as the kill has left them. */
async function readStored(data: string, scratch: string): Promise<Set<string>> {
  const names = await readdir(data).catch((): string[] => []);
  assert.deepEqual(
    names.filter((name) => name.includes("unread")),
    [],
    "the daemon found damage",
  );
  for (const name of await readdir(scratch)) await rm(join(scratch, name));
  for (const name of names.filter((name) => /^cutwatch\.db(-wal|-journal)?$/.test(name)))
    await copyFile(join(data, name), join(scratch, name));
  if (!names.includes("cutwatch.db")) return new Set();
  const query = `SELECT id, machine, kind, CAST(round(time * 1000) AS INTEGER) FROM alarms
    WHERE EXISTS (SELECT 1 FROM alarm_samples WHERE alarm_id = id)`;
  const [verdict, ...rows] = await sqlite(join(scratch, "cutwatch.db"), "PRAGMA integrity_check", query);
  assert.equal(verdict, "ok");
  return new Set(rows);
}

/** Fails unless every alarm that the API, the broker or a webhook has ever shown is in the file, with samples. */
export async function killRepeatedly(
  scope: Scope,
  kills: number,
  seed: number,
): Promise<{ shown: number; stored: number }> {
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const listen = `127.0.0.1:${await freePort()}`;
  const cell = await Cell.create(scope, { listen });
  const broker = await Broker.start(scope);
  const subscriber = await broker.subscribe();
  const webhook = await new Webhook().start(scope);
  cell.addSection("mqtt", { url: broker.url });
  cell.addSection("push mes", { kind: "webhook", url: webhook.url });
  for (const name of MACHINES) await addOverloadedMachine(scope, cell, name);
  const config = await cell.writeConfig();
  const scratch = await scope.folder();
  const shown = new Set<string>();
  let stored = new Set<string>();
  const list = () => fetch(`http://${listen}/api/v1/alarms?limit=20`).then((reply) => reply.json() as Promise<Alarm[]>);
  const look = async () => (await list().catch(() => [])).map(describe).filter((alarm) => shown.add(alarm));

  for (let kill = 1; kill <= kills; kill++) {
    const daemon = new Child(scope, OPTIMISED_BINARY, ["run", "-c", config]);
    if (random() > SHARE_OF_KILLS_IN_THE_START)
      await until("a new alarm", async () => (await look()).some((alarm) => !stored.has(alarm)));
    const exit = sleep(random() * LATEST_KILL_MS).then(() => daemon.end("SIGKILL"));
    while (daemon.exit === undefined) await look().then(() => sleep(5));
    assert.equal(await exit, "SIGKILL", daemon.stderr);

    const before = stored;
    stored = await readStored(join(cell.folder, "data"), scratch);
    for (const { alarm } of webhook.requests) if (alarm.kind === "overload") shown.add(describe(alarm));
    for (const name of MACHINES)
      for (const { payload } of subscriber.messages<Alarm>(`cutwatch/${name}/alarm`)) shown.add(describe(payload));
    assert.deepEqual(
      [...shown, ...before].filter((alarm) => !stored.has(alarm)),
      [],
      `lost in kill ${kill}`,
    );
  }
  assert.ok(webhook.requests.length > 0 && subscriber.messages("cutwatch/vmc1/alarm").length > 0);
  return { shown: shown.size, stored: stored.size };
}
