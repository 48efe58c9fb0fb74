// What any soak, long or short, has to show.
import assert from "node:assert/strict";
import type { Alarm } from "../daemon.ts";
import type { Work } from "./billet.ts";
import { END_MILL } from "./jobs.ts";
import type { Shift } from "./shift.ts";
import type { Shares } from "./truth.ts";

/** Ends the shift with its two faults. Apart from those, there may only be warnings of a lost signal and of wear. */
export async function finish(shift: Shift, lastWork: Work): Promise<{ shares: Shares; warnings: Alarm[] }> {
  const stops = await shift.endWithFaults(lastWork, END_MILL.number);
  const others = (await shift.deliveredAlarms()).filter(({ id }) => !stops.some((stop) => stop.id === id));
  const falseAlarms = others.filter(
    ({ kind, level }) => level !== "warning" || !["signal_lost", "wear"].includes(kind),
  );
  assert.deepEqual(falseAlarms, [], "false alarms");

  const { storedCount, shares } = await shift.truth.compareWith(await shift.recording());
  assert.equal(storedCount, shift.truth.sentCount, "samples in the recording");
  return { shares, warnings: others };
}

/** Without this, a daemon that had lost its place would pass for one that never stops a good cut. */
export function assertWatched(shares: Shares, leastWatched: number, leastProtected: number): void {
  const protectedShare = Math.min(shares.againstCollision, shares.againstBreakage / shares.visible);
  const isWatched = shares.watched >= leastWatched && protectedShare >= leastProtected;
  assert.ok(isWatched, `too little of the cutting was watched: ${JSON.stringify(shares)}`);
}
