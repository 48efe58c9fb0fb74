// What the machine really did at each step, to be held against the recording that the daemon kept.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import type { ReadableStream } from "node:stream/web";
import type { Chance } from "./chance.ts";
import { CLAMP_PCT, STEP_S } from "./machine.ts";

const STEP_MS = 1000 * STEP_S;
const JITTER_MS = 12;
const COLUMNS = ["time", "load", "predicted", "band_low", "band_high"];
/** A lighter cut is lost in the noise of this meter. */
const VISIBLE_PCT = 4;

/** Of the time in the cut, dropouts included, by what is stored with each sample. */
export interface Shares {
  /** There was a prediction. */
  watched: number;
  /** A clamp would have taken the load over the band. */
  againstCollision: number;
  /** The load was truly heavy enough to show on the meter. */
  visible: number;
  /** It was that, and without it the load would have been under the band. */
  againstBreakage: number;
}

export class Truth {
  readonly seconds = { cutting: 0, visible: 0 };
  sentCount = 0;
  private readonly cuttingPct: number[] = [];
  /** Of each step's time stamp; -1 where nothing was sent. */
  private readonly jittersMs: number[] = [];

  constructor(
    private readonly startMs: number,
    private readonly chance: Chance,
  ) {}

  get nowS(): number {
    return this.cuttingPct.length * STEP_S;
  }

  /** Returns the step's time stamp. */
  addStep(cuttingPct: number, isSent: boolean): number {
    const jitterMs = Math.floor(this.chance.between(0, JITTER_MS));
    this.seconds.cutting += cuttingPct > 0 ? STEP_S : 0;
    this.seconds.visible += cuttingPct >= VISIBLE_PCT ? STEP_S : 0;
    this.sentCount += Number(isSent);
    this.jittersMs.push(isSent ? jitterMs : -1);
    return this.startMs + STEP_MS * (this.cuttingPct.push(cuttingPct) - 1) + jitterMs;
  }

  /** `storedCount` is how many of the samples sent are in it. */
  async compareWith(recording: Response): Promise<{ storedCount: number; shares: Shares }> {
    assert.equal(recording.status, 200, "the status of the recording");
    const stepShare = STEP_S / this.seconds.cutting;
    const visible = this.seconds.visible / this.seconds.cutting;
    const shares = { watched: 0, againstCollision: 0, visible, againstBreakage: 0 };
    const isStored = new Uint8Array(this.jittersMs.length);
    let columns: number[] | undefined;
    const rows = createInterface(Readable.fromWeb(recording.body as ReadableStream));
    rows.on("line", (row) => {
      const cells = row.split(",");
      columns ??= COLUMNS.map((name) => cells.indexOf(name));
      const [time, load, ...band] = columns.map((column) => cells[column] ?? "");
      const step = this.stepAt(Number(time));
      if (step === undefined || isStored[step]) return;
      isStored[step] = 1;
      const cuttingPct = this.cuttingPct[step] ?? 0;
      const [predicted = NaN, low = NaN, high = NaN] = band.map(parseFloat);
      if (cuttingPct === 0 || Number.isNaN(predicted) || load === "") return;
      shares.watched += stepShare;
      if (high < cuttingPct + CLAMP_PCT) shares.againstCollision += stepShare;
      if (low > 0 && Math.min(cuttingPct, predicted) >= VISIBLE_PCT) shares.againstBreakage += stepShare;
    });
    await once(rows, "close");
    return { storedCount: isStored.reduce((sum, flag) => sum + flag, 0), shares };
  }

  /** Undefined for the daemon's own rows: its repeats, and its marks of a lost link. */
  private stepAt(unixS: number): number | undefined {
    const sinceStartMs = 1000 * unixS - this.startMs;
    const step = Math.round(sinceStartMs / STEP_MS);
    return Math.abs(sinceStartMs - step * STEP_MS - (this.jittersMs[step] ?? NaN)) < 0.01 ? step : undefined;
  }
}
