// Many scripted mills that cut one part after another, each reporting ten times a second at a moment of its own.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Cell, Station } from "../../system/harness/cell.ts";
import type { Daemon, Machine } from "../../system/harness/daemon.ts";
import { JOB_FILES, type Reading } from "../../system/harness/mill.ts";
import { type Scope, until } from "../../system/harness/scope.ts";
import { timeStop } from "./stop_delay.ts";

export const RATE_HZ = 10;
export const OWN_JOB_LINES = 500;

/** Passes over a wavy surface beside the slots, different for each seed. Its size is what counts. */
export function surfaceProgram(lineCount: number, seed: number): string {
  const perPass = Math.ceil(Math.sqrt(lineCount));
  const lines = ["G21 G17 G90 G54", "T1 M6", "S3000 M3", "G0 X0. Y0. Z5.", "G1 Z-4. F900."];
  for (let i = 0; i < lineCount; i++) {
    const pass = Math.floor(i / perPass);
    const along = (i % perPass) / perPass;
    const [x, y] = [200 * (pass % 2 === 0 ? along : 1 - along), (100 * pass) / perPass];
    const z = -6 + 2 * Math.sin(x / 7 + seed) * Math.cos(y / 9);
    lines.push(`X${x.toFixed(3)} Y${y.toFixed(3)} Z${z.toFixed(3)}`);
  }
  return [...lines, "G0 Z5.", "M30", ""].join("\n");
}

/** A folder whose job goes on from the slots to a surface of its own. */
async function writeOwnJob(cell: Cell, index: number): Promise<string> {
  const folder = join(cell.folder, `jobs${index}`);
  await mkdir(folder);
  await writeFile(join(folder, "slots.nc"), JOB_FILES["slots.nc"]);
  await writeFile(join(folder, "surface.nc"), surfaceProgram(OWN_JOB_LINES, index));
  await writeFile(join(folder, "slots.job"), JOB_FILES["slots.job"].replace("slots.nc", "slots.nc, surface.nc"));
  return folder;
}

/** No real control reports the same speed, feed and idle axes twice running, and such samples would pack too well. */
export function withTremor(reading: Reading): Reading {
  const near = (value: number, spread: number) => value + spread * (2 * Math.random() - 1);
  const [x, y, z] = reading.position;
  const { rpm, feedMmMin } = reading;
  if (feedMmMin === 0) return reading;
  const position = [near(x, 0.004), near(y, 0.004), near(z, 0.004)] as const;
  return { ...reading, position, rpm: Math.round(near(rpm, 4)), feedMmMin: Math.round(near(feedMmMin, 5)) };
}

export class Fleet {
  readonly stations: Station[] = [];
  private readonly cutting = new Set<number>();
  private readonly resting = new Set<number>();

  static async create(scope: Scope, cell: Cell, count: number, jobs: "shared" | "own"): Promise<Fleet> {
    const fleet = new Fleet();
    for (let i = 0; i < count; i++) {
      const station = await cell.addMill(`vmc${i + 1}`, jobs === "own" ? { jobs: await writeOwnJob(cell, i) } : {});
      station.freeze();
      fleet.stations.push(station);
    }
    const startMs = performance.now();
    let turn = 0;
    const timer = setInterval(() => {
      for (; (turn * 1000) / (RATE_HZ * count) <= performance.now() - startMs; turn++) fleet.report(turn % count);
    }, 1);
    scope.defer(() => clearInterval(timer));
    return fleet;
  }

  private report(index: number): void {
    const station = this.stations[index];
    if (!station || this.resting.has(index)) return;
    station.control.publish(withTremor(station.mill.step(1 / RATE_HZ)));
    if (this.cutting.has(index) && station.mill.execution === "READY") this.renew(index).mill.execution = "ACTIVE";
  }

  /** The same machine, with a new part in it. */
  private renew(index: number): Station {
    const old = this.stations[index];
    if (!old) throw new Error(`there is no machine ${index}`);
    old.freeze();
    old.relay.writes.length = 0;
    const station = (this.stations[index] = new Station(old.name, old.control, old.relay));
    station.step();
    return station;
  }

  async untilAll(daemon: Daemon, what: string, holds: (machine: Machine) => unknown): Promise<void> {
    await until(`every machine ${what}`, async () => (await daemon.get<Machine[]>("/api/v1/machines")).every(holds));
  }

  /** Returns once each is placed on its plan, in a cut that it has learned. */
  async startCutting(daemon: Daemon): Promise<void> {
    await this.untilAll(daemon, "to be ready", ({ job, stop }) => job.state === "ready" && stop?.ready);
    for (const [index, station] of this.stations.entries()) {
      station.skipAhead();
      this.cutting.add(index);
      await daemon.untilMachine(station.name, ({ watching, protecting }) => watching && protecting);
    }
  }

  /** Ends a machine's cycle. Done a little ahead of timeStop(), it spares that the wait. */
  putInNewPart(index: number): void {
    this.cutting.delete(index);
    this.renew(index);
  }

  /** That machine starts its new part and crashes, while the others cut. Alarms up to `afterId` are earlier ones. */
  async timeStop(daemon: Daemon, index: number, afterId: number): Promise<number> {
    const station = this.stations[index];
    if (!station) throw new Error(`there is no machine ${index}`);
    await daemon.untilMachine(station.name, ({ state }) => state === "idle");
    this.resting.add(index);
    const delayMs = await timeStop(daemon, station, afterId);
    station.freeze();
    this.resting.delete(index);
    return delayMs;
  }

  async resumeAfterStop(daemon: Daemon, index: number): Promise<void> {
    await daemon.untilMachine(`vmc${index + 1}`, ({ state, stop }) => state === "hold" && !stop?.holding);
    this.renew(index).mill.execution = "ACTIVE";
    this.cutting.add(index);
  }
}
