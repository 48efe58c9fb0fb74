// A scripted mill that cuts slots through a steel bar. Its load is friction plus a term for the width of the slot that
// is being cut, so it owes nothing to cutwatch's reader, stock model or force law.

export const PROGRAM_NAME = "O1001";
export const STEP_S = 0.05;

const BAR_LENGTH_MM = 200;
const TOOL_RADIUS_MM = 5;
const SLOT_Y_MM = [10, 25, 40, 55, 70, 85];
const RPM = 3000;
const FEED_MM_MIN = 600;
const RAPID_MM_MIN = 9000;
const FRICTION_PCT = 6;
const FULL_SLOT_PCT = 26;
const CLAMP_PCT = 90;
const METER_LAG_S = 0.12;

type Point = readonly [x: number, y: number, z: number];

interface Move {
  to: Point;
  feedMmMin: number;
  line: number;
}

const HEADER = ["%", `${PROGRAM_NAME} (SLOTS)`, "G21 G17 G90 G54", "T1 M6", `S${RPM} M3`];
const START: Point = [-40, 10, 5];
const MOVES: Move[] = SLOT_Y_MM.flatMap((y): [Point, number][] => [
  [[-40, y, 5], RAPID_MM_MIN],
  [[-40, y, -3], FEED_MM_MIN],
  [[BAR_LENGTH_MM + 15, y, -3], FEED_MM_MIN],
  [[BAR_LENGTH_MM + 15, y, 5], RAPID_MM_MIN],
]).map(([to, feedMmMin], index) => ({ to, feedMmMin, line: HEADER.length + 1 + index }));

/** The line of the file that cuts the second slot, where tests put their faults. */
export const SECOND_SLOT_LINE = HEADER.length + 7;

function block({ to: [x, y, z], feedMmMin }: Move): string {
  return feedMmMin === RAPID_MM_MIN ? `G0 X${x}. Y${y}. Z${z}.` : `G1 X${x}. Y${y}. Z${z}. F${feedMmMin}.`;
}

export const JOB_FILES = {
  "slots.nc": [...HEADER, ...MOVES.map(block), "M5", "M30", "%", ""].join("\n"),
  "slots.job": `[job]
machine = mill
material = S45C
programs = slots.nc
[stock]
box = 0 0 -20 ${BAR_LENGTH_MM} 100 0
[tool 1]
shape = flat
diameter = ${2 * TOOL_RADIUS_MM}
flutes = 4
`,
};

/** The share of the tool's diameter that meets metal, from where its leading half crosses the ends of the bar. */
function engagedShare([x, , z]: Point): number {
  const shareBeyond = (faceX: number) =>
    x >= faceX ? 1 : Math.sqrt(Math.max(0, 1 - ((faceX - x) / TOOL_RADIUS_MM) ** 2));
  return z < 0 ? shareBeyond(0) - shareBeyond(BAR_LENGTH_MM) : 0;
}

export interface Reading {
  timeS: number;
  execution: "READY" | "ACTIVE" | "FEED_HOLD";
  position: Point;
  line: number;
  rpm: number;
  feedMmMin: number;
  loadPct: number;
}

export class Mill {
  execution: Reading["execution"] = "READY";
  fault: "none" | "clamp" | "broken tool" = "none";
  /** The rise of the cutting load over the fresh tool's. */
  wear = 0;
  /** Its axes stand, though the control says that it runs. */
  isInhibited = false;
  wearPerCuttingS = 0;
  private position = START;
  private moveIndex = 0;
  private meterPct = 0;
  private seed = 1;

  constructor(private timeS: number) {}

  get isHalfwayAlongSecondSlot(): boolean {
    return MOVES[this.moveIndex]?.line === SECOND_SLOT_LINE && this.position[0] >= BAR_LENGTH_MM / 2;
  }

  jumpClock(seconds: number): void {
    this.timeS += seconds;
  }

  get isBeginningSlot(): boolean {
    return this.position[2] < 0 && this.position[0] < 0;
  }

  /** On a new bar. */
  startAgain(): void {
    this.position = START;
    this.moveIndex = 0;
    this.execution = "ACTIVE";
  }

  step(stepS = STEP_S): Reading {
    this.timeS += stepS;
    const feedMmMin = this.execution === "ACTIVE" && !this.isInhibited ? this.advance(stepS) : 0;
    const isTurning = this.execution !== "READY";
    const truePct = (isTurning ? FRICTION_PCT + this.noisePct() : 0) + (feedMmMin > 0 ? this.cuttingPct(stepS) : 0);
    this.meterPct += (truePct - this.meterPct) * (1 - Math.exp(-stepS / METER_LAG_S));
    return {
      timeS: this.timeS,
      execution: this.execution,
      position: this.position,
      line: MOVES[this.moveIndex]?.line ?? 1,
      rpm: isTurning ? RPM : 0,
      feedMmMin,
      loadPct: Math.round(this.meterPct),
    };
  }

  /** Returns the feed at which it moved. */
  private advance(stepS: number): number {
    if (MOVES[this.moveIndex]?.to.every((value, axis) => value === this.position[axis])) this.moveIndex++;
    const move = MOVES[this.moveIndex];
    if (!move) {
      this.execution = "READY";
      return 0;
    }
    const [x, y, z] = this.position;
    const [dx, dy, dz] = [move.to[0] - x, move.to[1] - y, move.to[2] - z];
    const share = ((move.feedMmMin / 60) * stepS) / Math.hypot(dx, dy, dz);
    this.position = share >= 1 ? move.to : [x + dx * share, y + dy * share, z + dz * share];
    return move.feedMmMin;
  }

  private cuttingPct(stepS: number): number {
    if (this.fault === "broken tool") return 0;
    this.wear += this.wearPerCuttingS * stepS * engagedShare(this.position);
    return FULL_SLOT_PCT * (1 + this.wear) * engagedShare(this.position) + (this.fault === "clamp" ? CLAMP_PCT : 0);
  }

  /** Within one and a half per cent, and the same in every run (Park and Miller's generator). */
  private noisePct(): number {
    this.seed = (this.seed * 48271) % 2147483647;
    return 3 * (this.seed / 2147483647 - 0.5);
  }
}
