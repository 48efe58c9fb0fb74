// A machining centre on its own clock: it changes tools, warms up, wears its tools, and shows its load on a poor meter.
import type { Piece, Work } from "./billet.ts";
import type { Chance } from "./chance.ts";
import { type Point, RAPID, type Tool } from "./program.ts";

export const STEP_S = 0.1;

const RAPID_MM_MIN = 15000;
const RPM_PER_S = 3000;
const SPEEDING_UP_PCT = 110;
const TOOL_CHANGE_S = 5;
const TOOL_CHANGE_AT: Point = [-60, 320, 220];
const RUBBING_N_MM = 22;
/** A cold spindle's friction is this much over a warm one's. */
const COLD_FRICTION = 0.45;
const WARMING_S = 1500;
/** The rise in the chip's and in the edge's load over a tool's life. */
const WEAR_OF_CHIP = 0.06;
const WEAR_OF_EDGE = 0.3;
/** Well under the plain load limit, so only a watcher that has its place on the plan can tell. */
export const CLAMP_PCT = 45;

/** Yields the machine after each step of its time. */
export type Steps = Generator<Machine, void>;

export class Machine {
  execution: "READY" | "ACTIVE" | "FEED_HOLD" = "READY";
  fault: "none" | "clamp" | "broken tool" = "none";
  feedOverride = 1;
  spindleOverride = 1;
  program = "";
  line = 0;
  tool: Tool | undefined;
  rpm = 0;
  feedMmMin = 0;
  meterPct = 0;
  /** The truth behind the meter, without friction. */
  cuttingPct = 0;
  warmth = 0;
  readonly counts = { parts: 0, toolChanges: 0, toolsReplaced: 0 };

  /** Every other seed's control reports the machine's own coordinates, and does not tell its offsets. */
  readonly reportsWorkCoordinates: boolean;
  readonly meterLagS: number;
  private readonly pctPerKw: number;
  private position = TOOL_CHANGE_AT;
  private programmedRpm = 0;
  private hardness = 1;
  private filteredPct = 0;
  private stepLeftS = STEP_S;
  private stepPct = 0;
  private readonly usedMinutes = new Map<number, number>();

  constructor(
    private readonly chance: Chance,
    seed: number,
  ) {
    this.reportsWorkCoordinates = seed % 2 === 0;
    this.meterLagS = chance.between(0.1, 0.35);
    this.pctPerKw = chance.between(20, 28);
  }

  get reportedPosition(): Point {
    if (this.reportsWorkCoordinates) return this.position;
    const [x, y, z] = this.position;
    return [x - 512.374, y - 338.06, z - 431.5 + 13.7 * (this.tool?.number ?? 0)];
  }

  *stand(seconds: number): Steps {
    for (let left = seconds; left > 0; left -= STEP_S) yield this.endStep();
  }

  *run({ program, operations }: Work): Steps {
    this.execution = "ACTIVE";
    this.hardness = program.material.cuttingForceNMm2 * this.chance.between(0.96, 1.04);
    for (const { tool, line, start, pieces } of operations) {
      this.line = line;
      yield* this.changeTo(tool);
      yield* this.rapidTo(start.to, start.line);
      yield* this.follow(pieces);
    }
    yield* this.turnAt(0);
    this.execution = "READY";
    this.counts.parts++;
    this.replaceWornTools(operations.map(({ tool }) => tool));
  }

  /** Nobody tells cutwatch. */
  private replaceWornTools(tools: Tool[]): void {
    for (const { number, lifeMinutes } of tools) {
      if ((this.usedMinutes.get(number) ?? 0) < 0.6 * lifeMinutes) continue;
      this.usedMinutes.delete(number);
      this.counts.toolsReplaced++;
    }
  }

  private *turnAt(rpm: number): Steps {
    this.programmedRpm = rpm;
    while (this.rpm !== rpm * this.spindleOverride) yield this.endStep();
  }

  /** The way to the tool changer is the control's own, and in no program. */
  private *changeTo(tool: Tool): Steps {
    yield* this.turnAt(0);
    yield* this.rapidTo(TOOL_CHANGE_AT, this.line);
    yield* this.stand(TOOL_CHANGE_S / 2);
    this.tool = tool;
    this.counts.toolChanges++;
    yield* this.stand(TOOL_CHANGE_S / 2);
    this.line++;
    yield* this.turnAt(tool.rpm);
  }

  private rapidTo(to: Point, line: number): Steps {
    const lengthMm = Math.hypot(...to.map((mm, axis) => mm - (this.position[axis] ?? 0)));
    return this.follow([{ to, line, lengthMm, feedMmMin: RAPID, chipMm2: 0, contactMm2: 0 }]);
  }

  private *follow(pieces: Piece[]): Steps {
    for (const piece of pieces) {
      this.line = piece.line;
      for (let leftMm = piece.lengthMm; leftMm > 0;) {
        if (this.execution === "ACTIVE") leftMm -= this.advance(piece, leftMm);
        if (this.execution !== "ACTIVE" || this.stepLeftS < 1e-9) yield this.endStep();
      }
    }
  }

  /** To the end of the piece or of the step. Returns how far that is. */
  private advance(piece: Piece, leftMm: number): number {
    this.feedMmMin = piece.feedMmMin === RAPID ? RAPID_MM_MIN : piece.feedMmMin * this.feedOverride;
    const wentMm = Math.min(leftMm, (this.feedMmMin / 60) * this.stepLeftS);
    const seconds = wentMm / (this.feedMmMin / 60);
    const [[x, y, z], { to }, share] = [this.position, piece, wentMm / leftMm];
    this.position = [x + (to[0] - x) * share, y + (to[1] - y) * share, z + (to[2] - z) * share];
    this.stepLeftS -= seconds;
    if (this.tool && piece.chipMm2 > 0) this.cut(this.tool, piece, seconds);
    return wentMm;
  }

  private cut(tool: Tool, piece: Piece, seconds: number): void {
    const usedMinutes = (this.usedMinutes.get(tool.number) ?? 0) + seconds / 60;
    this.usedMinutes.set(tool.number, usedMinutes);
    const life = Math.min(1, usedMinutes / tool.lifeMinutes);
    const teethPerS = (this.rpm / 60) * tool.flutes;
    const feedMmS = this.feedMmMin / 60;
    const [x, y, z] = this.position;
    const hardness = this.hardness * (1 + 0.04 * Math.sin(x / 37 + z / 9) * Math.cos(y / 23));
    const chipW = (hardness * (feedMmS / teethPerS) ** -0.25 * piece.chipMm2 * feedMmS) / 1000;
    const edgeW = (RUBBING_N_MM * piece.contactMm2 * teethPerS) / 1000;
    const kw = (chipW * (1 + WEAR_OF_CHIP * life) + edgeW * (1 + WEAR_OF_EDGE * life)) / 1000;
    // As on real meters, a kilowatt shows for more at a low speed.
    const pct = kw * this.pctPerKw * (3000 / this.rpm) ** 0.3;
    this.stepPct += (this.fault === "broken tool" ? 0 : pct) * (seconds / STEP_S);
  }

  private endStep(): this {
    const wantedRpm = this.programmedRpm * this.spindleOverride;
    const mostChangeRpm = RPM_PER_S * STEP_S;
    const rampPct = SPEEDING_UP_PCT * Math.min(1, Math.abs(wantedRpm - this.rpm) / mostChangeRpm);
    this.rpm = Math.min(Math.max(wantedRpm, this.rpm - mostChangeRpm), this.rpm + mostChangeRpm);
    this.warmth += ((this.rpm > 0 ? 1 : 0) - this.warmth) * (STEP_S / WARMING_S);
    if (this.stepLeftS === STEP_S) this.feedMmMin = 0;
    this.cuttingPct = this.stepPct + (this.fault === "clamp" && this.feedMmMin > 0 ? CLAMP_PCT : 0);
    const frictionPct = (2.5 + this.rpm / 1100) * (1 + COLD_FRICTION * (1 - this.warmth));
    const noisePct = this.chance.between(-1, 1) * (1.2 + 0.05 * this.cuttingPct);
    const truePct = this.rpm > 0 ? frictionPct + rampPct + this.cuttingPct + noisePct : 0;
    this.filteredPct += (truePct - this.filteredPct) * (1 - Math.exp(-STEP_S / this.meterLagS));
    this.meterPct = Math.round(this.filteredPct);
    [this.stepPct, this.stepLeftS] = [0, STEP_S];
    return this;
  }
}
