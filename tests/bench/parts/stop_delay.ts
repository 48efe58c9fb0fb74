// Times a stop from outside the daemon.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Station } from "../../system/harness/cell.ts";
import type { Daemon } from "../../system/harness/daemon.ts";
import { SECOND_SLOT_LINE } from "../../system/harness/mill.ts";
import { type Scope, until } from "../../system/harness/scope.ts";

export const TARGET_P99_MS = 5;
const SAMPLE_PAUSE_MS = 10;
/** Samples are 0.5 mm apart. */
const SAME_PLACE_MM = 0.01;

/** Sends the crash a sample at a time until the stop comes, and returns the stop's delay in ms. Alarms up to
 * `afterId` are of earlier crashes. */
export async function timeStop(daemon: Daemon, station: Station, afterId = 0): Promise<number> {
  await daemon.untilMachine(station.name, (machine) => machine.job.state === "ready" && machine.stop?.ready);
  station.freeze();
  station.skipAhead();
  await daemon.untilMachine(station.name, (machine) => machine.line === SECOND_SLOT_LINE);
  await sleep(SAMPLE_PAUSE_MS);
  assert.equal(station.relay.writes.length, 0, "stops before the crash");

  station.mill.fault = "clamp";
  const sent = [];
  while (!station.relay.writes[0]) {
    assert.equal(station.mill.execution, "ACTIVE", "the program ended without a stop");
    const reading = station.mill.step();
    sent.push({ atMs: performance.now(), xMm: reading.position[0] });
    station.control.publish(reading);
    await sleep(SAMPLE_PAUSE_MS);
  }
  station.runInRealTime();

  // A late stop must not be put down to a later sample, so the deciding one is found by the alarm's position.
  const { position } = await until("the alarm", async () =>
    (await daemon.alarms()).find(
      ({ id, machine, kind }) => id > afterId && machine === station.name && kind === "collision",
    ),
  );
  const deciding = sent.find(({ xMm }) => Math.abs(xMm - (position?.x ?? NaN)) < SAME_PLACE_MM);
  assert.ok(deciding, "the alarm's position is that of a sample");
  return station.relay.writes[0].arrivedMs - deciding.atMs;
}

/** Keeps timing a byte's way through `cat`, which shows how much of a delay is the computer's own and this program's. */
export function timeEchoes(scope: Scope, isRealTime: boolean): number[] {
  const echo = isRealTime ? spawn("chrt", ["--fifo", "1", "cat"]) : spawn("cat");
  const delaysMs: number[] = [];
  let sentMs = NaN;
  let timer: NodeJS.Timeout | undefined;
  const send = () => {
    sentMs = performance.now();
    echo.stdin.write(".");
  };
  echo.stdout.on("data", () => {
    delaysMs.push(performance.now() - sentMs);
    timer = setTimeout(send, 5 * SAMPLE_PAUSE_MS);
  });
  scope.defer(() => {
    echo.stdout.removeAllListeners("data");
    clearTimeout(timer);
    echo.stdin.end();
    return once(echo, "exit");
  });
  send();
  return delaysMs;
}

export function percentile(values: number[], share: number): number {
  return [...values].sort((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? NaN;
}
