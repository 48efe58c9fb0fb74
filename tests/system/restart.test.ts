// The daemon ends, cleanly or not, while its machines are at every stage of a cut and of a stop.
import assert from "node:assert/strict";
import { mkdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Cell, HOLD_COIL, type Station } from "./harness/cell.ts";
import { type Alarm, type Daemon, startCutwatch } from "./harness/daemon.ts";
import { STEP_S } from "./harness/mill.ts";
import { systemTest, until } from "./harness/scope.ts";
import { Webhook } from "./harness/webhook.ts";

const WEAR_PER_S = 0.009;

const presses = (station: Station) => station.relay.writes.filter((write) => write.on).length;
const isPressed = (station: Station) => station.relay.coils[HOLD_COIL];

async function alarmsOf(daemon: Daemon, station: Station): Promise<Alarm[]> {
  return (await daemon.alarms()).filter((alarm) => alarm.machine === station.name).reverse();
}

async function outline(daemon: Daemon, station: Station): Promise<string[]> {
  return (await alarmsOf(daemon, station)).map((alarm) => `${alarm.kind} ${alarm.level} ${alarm.stop}`);
}

function run(station: Station, seconds: number): void {
  for (let step = 0; step < seconds / STEP_S; step++) station.step();
}

/** It goes on wearing afterwards, so its wear depends on its place alone, however busy the computer is. */
function wearTo(station: Station, wear: number): void {
  station.mill.wearPerCuttingS = WEAR_PER_S;
  while (station.mill.wear < wear && station.mill.execution === "ACTIVE") station.step();
}

/** The tool's true wear where an alarm was raised. It has worn since the middle of the second slot. */
function wearAt({ position }: Alarm): number {
  const [pitchMm, lengthMm, speedMmS] = [15, 200, 10];
  assert.ok(position);
  const cutMm = ((position.y - 25) / pitchMm) * lengthMm + Math.min(position.x, lengthMm) - lengthMm / 2;
  return (WEAR_PER_S * cutMm) / speedMmS;
}

async function untilJudged(daemon: Daemon, station: Station, send: () => void): Promise<void> {
  const before = await daemon.sampleCount(station.name);
  const sentBefore = station.stepCount;
  send();
  const wanted = before + station.stepCount - sentBefore + 10;
  await until("the samples to be judged", async () => (await daemon.sampleCount(station.name)) >= wanted);
}

async function untilBack(daemon: Daemon, stations: Station[]): Promise<void> {
  for (const station of stations) await station.untilReady(daemon);
}

systemTest("after kill -9 and after SIGTERM every machine goes on where it was", async (scope) => {
  const webhook = await new Webhook().start(scope);
  const cell = await Cell.create(scope);
  cell.addSection("push night-shift", { kind: "webhook", url: webhook.url });
  const names = ["worn", "changed", "waiting", "held", "pressed", "inhibited", "ignoring"];
  const stations: Station[] = [];
  for (const name of names) stations.push(await cell.addMill(name, { wear_wait: "600" }));
  const [worn, changed, waiting, held, pressed, inhibited, ignoring] = stations;
  assert.ok(worn && changed && waiting && held && pressed && inhibited && ignoring);
  const twin = await cell.addMill("twin", { mode: "observe" });
  let daemon = await cell.startDaemon();
  await untilBack(daemon, stations);

  await twin.cut(daemon);
  wearTo(twin, Infinity);
  const withoutRestart = wearAt(await daemon.untilAlarm({ machine: "twin", level: "stop" }));

  await held.crash(daemon);
  await daemon.untilAlarm({ machine: "held", stop: "confirmed" });
  await until("the stop to be let go", () => !isPressed(held));
  for (const station of [worn, changed]) {
    await untilJudged(daemon, station, () => {
      station.skipAhead();
      wearTo(station, 0.35);
    });
  }
  // It is worn out early in a slot, with ten seconds still to cut.
  waiting.skipAhead();
  wearTo(waiting, 0.2);
  while (!waiting.mill.isBeginningSlot) waiting.step();
  waiting.mill.wearPerCuttingS = 0;
  waiting.mill.wear = 0.65;
  run(waiting, 14);
  await daemon.untilAlarm({ machine: "waiting", stop: "waiting" });
  // These stand while their control says that it runs, which leaves the hold unconfirmed for seconds.
  const unconfirmed = [pressed, inhibited, ignoring];
  for (const station of unconfirmed) {
    station.relay.onSwitch = () => undefined;
    station.skipAhead();
    station.mill.fault = "clamp";
    run(station, 0.5);
    station.mill.fault = "none";
    station.mill.isInhibited = true;
  }
  for (const station of unconfirmed) await daemon.untilAlarm({ machine: station.name });
  await daemon.kill();

  assert.ok(unconfirmed.every(isPressed));
  const pressesBefore = new Map(stations.map((station) => [station, presses(station)]));
  pressed.mill.execution = "FEED_HOLD";
  ignoring.mill.isInhibited = false;
  changed.mill.execution = "FEED_HOLD";
  run(changed, 60);
  changed.mill.wear = changed.mill.wearPerCuttingS = 0;
  changed.mill.execution = "ACTIVE";
  daemon = await cell.startDaemon();
  for (const station of [worn, changed, held, pressed]) await daemon.untilMachine(station.name, (it) => it.watching);

  wearTo(worn, withoutRestart - 0.05);
  run(waiting, 15);
  for (const station of [worn, waiting]) {
    await until(`${station.name} to be held in the air`, () => {
      run(station, 0.5);
      return station.mill.execution === "FEED_HOLD";
    });
  }
  const withRestart = wearAt(await daemon.untilAlarm({ machine: "worn", level: "stop" }));
  assert.ok(Math.abs(withRestart - withoutRestart) < 0.06, `stopped at ${withRestart}, and not at ${withoutRestart}`);
  while (changed.mill.execution === "ACTIVE") changed.step();
  await daemon.untilMachine("changed", (it) => it.state === "idle" && (it.tools[0]?.wear ?? 1) < 0.08);
  for (const station of [worn, waiting]) await daemon.untilAlarm({ machine: station.name, stop: "confirmed" });

  await until("the stops that are safe to let go", () => ![pressed, ignoring, waiting, worn].some(isPressed));
  await daemon.untilAlarm({ machine: "inhibited", kind: "stop_failed" });
  assert.ok(isPressed(inhibited), "letting go would start the machine");
  inhibited.mill.execution = "READY";
  await until("the stop to be let go once the cycle is over", () => !isPressed(inhibited));
  const notices = webhook.requests.map((request) => request.alarm).filter(({ kind }) => kind === "went_unwatched");
  const isTold = (station: Station) => notices.some(({ machine }) => machine === station.name);
  assert.deepEqual([worn, changed, held, pressed].map(isTold), [true, true, false, false]);

  await daemon.stop();
  worn.mill.wearPerCuttingS = 0;
  worn.mill.execution = "ACTIVE";
  held.mill.fault = "none";
  const ids = new Set(webhook.requests.map(({ alarm }) => alarm.id));
  daemon = await cell.startDaemon();
  await daemon.untilMachine("worn", (machine) => machine.watching);
  while (worn.mill.execution === "ACTIVE") worn.step();
  await daemon.untilMachine("worn", (machine) => machine.state === "idle");
  await daemon.untilMachine("held", (machine) => machine.watching);
  held.mill.execution = "ACTIVE";
  run(held, 4);
  held.mill.fault = "broken tool";
  run(held, 3);
  await daemon.untilAlarm({ machine: "held", kind: "breakage", stop: "confirmed" });

  const expected = new Map<Station, [alarms: string[], laterPresses: number]>([
    [worn, [["wear warning none", "wear stop confirmed"], 1]],
    [changed, [["wear warning none"], 0]],
    // A busy computer can make the mill seem to stand, and so let its hold go out before the kill.
    [waiting, [["wear warning none", "wear stop confirmed"], pressesBefore.get(waiting) ? 0 : 1]],
    [held, [["collision stop confirmed", "breakage stop confirmed"], 1]],
    [pressed, [["collision stop confirmed"], 0]],
    [inhibited, [["collision stop confirmed", "stop_failed warning none"], 0]],
    [ignoring, [["collision stop failed", "stop_failed warning none"], 0]],
  ]);
  for (const [station, [alarms, laterPresses]] of expected) {
    assert.deepEqual(await outline(daemon, station), alarms, station.name);
    assert.equal(Math.min(1, presses(station) - (pressesBefore.get(station) ?? NaN)), laterPresses, station.name);
  }
  const paged = webhook.requests.filter(({ alarm }) => alarm.level === "stop" && !ids.has(alarm.id));
  assert.ok(paged.every(({ alarm }) => alarm.kind === "breakage"));
});

systemTest("a second daemon on the same data is refused, whatever has become of the files", async (scope) => {
  const cell = await Cell.create(scope);
  const vmc = await cell.addMill("vmc1");
  await mkdir(join(cell.folder, "data/machines/vmc1"), { recursive: true });
  await writeFile(join(cell.folder, "data/machines/vmc1/restart.bin"), "not what cutwatch wrote");
  const daemon = await cell.startDaemon();
  await daemon.child.printed(/restart\.bin: .*damaged; going on from learned\.txt alone/);
  await vmc.untilReady(daemon);

  await symlink("data", join(cell.folder, "link"));
  await rm(join(cell.folder, "data/cutwatch.db"));
  const other = await Cell.create(scope, { data_dir: join(cell.folder, "link") });
  const untouched = await other.addMill("vmc2");
  const second = startCutwatch(scope, ["run", "-c", await other.writeConfig()]);
  assert.equal(await second.finished(), 2);
  assert.match(second.stderr, new RegExp(`another cutwatch is running on this data_dir \\(pid ${daemon.child.pid}\\)`));
  assert.equal(untouched.control.connectionCount + untouched.relay.connectionCount, 0);
  await assert.rejects(readFile(join(cell.folder, "data/machines/vmc2/restart.bin")));
  await daemon.kill();
});
