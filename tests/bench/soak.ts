// 34 machining hours through the real daemon, in minutes. docs/testing.md says what it has to show.
// Usage: scripts/bench [--threads] soak [SEED [DAYS]]
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { CHECKED_BINARY, OPTIMISED_BINARY } from "../system/harness/daemon.ts";
import { Scope } from "../system/harness/scope.ts";
import { workOf } from "../system/harness/soak/billet.ts";
import type { DropoutKind } from "../system/harness/soak/dropouts.ts";
import { bracket, housing, mould } from "../system/harness/soak/jobs.ts";
import { Shift, writeJobs } from "../system/harness/soak/shift.ts";
import { type Usage, usageOf } from "../system/harness/soak/usage.ts";
import { assertWatched, finish } from "../system/harness/soak/verdict.ts";

const DAY_HOURS = 17;
const LEAST_SHARE = { watched: 0.95, protected: 0.85 };
const IS_SANITIZED = CHECKED_BINARY !== OPTIMISED_BINARY;
/** Each measure's median in the last hours may be this much over that in the same hours of the day before. */
const FLAT = { hours: 6, memoryMib: 2, descriptors: 1, threads: 0, cpuFactor: 2 };

const BRIEF: DropoutKind[] = ["no load", "gap", "unavailable", "gap", "no load", "unavailable", "gap"];
const DROPOUT_KINDS = (["closed", "closed", "closed", "hung"] as const).flatMap((kind) => [...BRIEF, kind]);

const seed = Number(process.argv[2] ?? 1);
assert.ok(Number.isInteger(seed) && seed >= 0, "the seed is a whole number");
const dayCount = Number(process.argv[3] ?? 2);
assert.ok(Number.isInteger(dayCount) && dayCount >= 2, "the days are two or more");
const days = Array.from({ length: dayCount }, (_, index) => index + 1);
const works = { mould: workOf(mould()), housing: workOf(housing()), bracket: workOf(bracket()) };

/** A few parts on the cold machine, the mould, and then batches of parts. */
async function workOneDay(shift: Shift, untilHour: number): Promise<void> {
  const batch = [
    ...Array.from({ length: 10 }, () => works.housing),
    ...Array.from({ length: 12 }, () => works.bracket),
  ];
  for (const work of [...batch.slice(7, 13), works.mould]) await shift.makePart(work);
  for (let i = 0; shift.machiningS < 3600 * untilHour; i++)
    await shift.makePart(batch[i % batch.length] ?? works.housing);
}

function noteHours(shift: Shift): Usage[] {
  const hours: Usage[] = [];
  let cpuS = 0;
  console.log("hour\tprogram\tMiB\tfiles\tthreads\tCPU s of the machine's thread");
  shift.onHour = () => {
    const usage = usageOf(shift.around.daemon.child.pid);
    [usage.watchingCpuS, cpuS] = [usage.watchingCpuS - cpuS, usage.watchingCpuS];
    const figures = [usage.memoryMib.toFixed(1), usage.descriptors, usage.threads, usage.watchingCpuS.toFixed(2)];
    console.log([hours.push(usage), shift.machine.program, ...figures].join("\t"));
  };
  return hours;
}

function assertFlat(hours: Usage[]): void {
  const medians = (key: keyof Usage) =>
    days.map((day) => {
      const values = hours.slice(day * DAY_HOURS - FLAT.hours, day * DAY_HOURS).map((usage) => usage[key]);
      return values.sort((a, b) => a - b)[FLAT.hours / 2] ?? NaN;
    });
  const check = (key: keyof Usage, limit: (first: number) => number) => {
    const each = medians(key);
    const [first = NaN, last = NaN] = each.slice(-2);
    console.log(`${key} at the end of each day: ${each.map((value) => +value.toFixed(2)).join(", ")}`);
    assert.ok(last <= limit(first), `${key} has grown`);
  };
  // A sanitizer's own books grow with every address that it has seen.
  if (!IS_SANITIZED) check("memoryMib", (first) => first + FLAT.memoryMib);
  check("descriptors", (first) => first + FLAT.descriptors);
  check("threads", (first) => first + FLAT.threads);
  check("watchingCpuS", (first) => first * FLAT.cpuFactor);
}

async function soak(shift: Shift): Promise<void> {
  const { machine, operator, dropouts, onlooker, truth } = shift;
  const frame = machine.reportsWorkCoordinates ? "work" : "machine";
  console.log(`Seed ${seed}: ${frame} coordinates, and a meter that lags by ${machine.meterLagS.toFixed(2)} s`);
  const hours = noteHours(shift);
  for (const day of days) await workOneDay(shift, day * DAY_HOURS);
  const { shares, warnings } = await finish(shift, works.housing);

  console.log({ samples: truth.sentCount, ...machine.counts, ...operator.counts, ...onlooker.counts });
  console.log("Dropouts:", Object.fromEntries(dropouts.counts));
  const warningCount = (wanted: string) => warnings.filter(({ kind }) => kind === wanted).length;
  console.log(`Warnings: ${warningCount("signal_lost")} of a lost signal, ${warningCount("wear")} of wear`);
  const percent = (share: number) => `${(100 * share).toFixed(1)} %`;
  console.log(
    `Of ${(truth.seconds.cutting / 3600).toFixed(1)} hours in the cut, ${percent(shares.watched)} were watched`,
  );
  console.log(
    `and ${percent(shares.againstCollision)} protected against a clamp. ${percent(shares.visible)} showed on the meter,`,
  );
  console.log(`and ${percent(shares.againstBreakage)} were protected against a broken tool.`);
  assertWatched(shares, LEAST_SHARE.watched, LEAST_SHARE.protected);
  assert.ok(warningCount("signal_lost") > 0, "no hung adapter was reported");
  assertFlat(hours);
}

async function keepForReplay(shift: Shift): Promise<void> {
  const folder = `build/soak-${seed}`;
  await writeJobs(folder, Object.values(works));
  await writeFile(`${folder}/recording.csv`, Buffer.from(await (await shift.recording()).arrayBuffer()));
  console.error(`The jobs and the daemon's recording are in ${folder}/.`);
}

await Scope.run(async (scope) => {
  const plan = { seed, binary: CHECKED_BINARY, works: Object.values(works), meanPauseS: 480 };
  const plannedAhead = IS_SANITIZED ? works.mould : undefined;
  const shift = await Shift.start(scope, { ...plan, dropoutKinds: DROPOUT_KINDS, plannedAhead });
  await soak(shift).catch(async (error: unknown) => {
    await keepForReplay(shift).catch(() => undefined);
    throw error;
  });
});
console.log(`No false stop in ${dayCount * DAY_HOURS} machining hours, and both faults at the end were stopped.`);
