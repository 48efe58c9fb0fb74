// Writes a job as a CAM system would, and keeps the path that each line stands for.

export type Point = readonly [x: number, y: number, z: number];

export interface Tool {
  number: number;
  shape: "flat" | "ball" | "drill";
  diameterMm: number;
  flutes: number;
  rpm: number;
  /** Its wear is at its height after this much cutting, and it is replaced when the part is done. */
  lifeMinutes: number;
}

export const DRILL_POINT_DEG = 118;
export const RAPID = Infinity;
export const SAFE_Z_MM = 25;

export interface Move {
  to: Point;
  feedMmMin: number;
  line: number;
}

export interface Operation {
  tool: Tool;
  /** Of the tool change. */
  line: number;
  moves: Move[];
}

const inMicrons = (mm: number) => Math.round(mm * 1000) / 1000;
const word = (letter: string, value: number) => `${letter}${value}${Number.isInteger(value) ? "." : ""}`;

export class Program {
  readonly operations: Operation[] = [];
  private readonly lines: string[];
  private at: Point = [0, 0, SAFE_Z_MM];
  private feedMmMin = 0;

  /** The stock's top is at Z0, and its front left corner at X0 Y0. */
  constructor(
    readonly name: string,
    readonly title: string,
    readonly material: { name: string; cuttingForceNMm2: number },
    readonly stockMm: Point,
  ) {
    this.lines = ["%", `${name} (${title.toUpperCase()})`, "G21 G17 G90 G54"];
  }

  use(tool: Tool, x: number, y: number): void {
    if (this.operations.length > 0) this.lines.push("M5");
    this.operations.push({ tool, line: this.lines.push(`T${tool.number} M6`), moves: [] });
    this.lines.push(`S${tool.rpm} M3`, `G43 H${tool.number}`);
    this.go([x, y, SAFE_Z_MM], RAPID);
  }

  go([x, y, z]: Point, feedMmMin: number): void {
    this.at = [inMicrons(x), inMicrons(y), inMicrons(z)];
    const line = this.block(feedMmMin === RAPID ? "G0" : "G1", feedMmMin);
    this.operations.at(-1)?.moves.push({ to: this.at, feedMmMin, line });
  }

  /** Up to a safe height, across, and down to the point. */
  hop([x, y, z]: Point): void {
    this.retract();
    this.go([x, y, SAFE_Z_MM], RAPID);
    this.go([x, y, z], RAPID);
  }

  retract(): void {
    if (this.at[2] !== SAFE_Z_MM) this.go([this.at[0], this.at[1], SAFE_Z_MM], RAPID);
  }

  /** Half a turn anticlockwise about a centre, which is a helix where `z` differs. */
  halfTurn(centreX: number, centreY: number, z: number, feedMmMin: number): void {
    const chords = 60;
    const [dx, dy, fromZ] = [this.at[0] - centreX, this.at[1] - centreY, this.at[2]];
    this.at = [inMicrons(centreX - dx), inMicrons(centreY - dy), inMicrons(z)];
    const line = this.block("G3", feedMmMin, word("I", inMicrons(-dx)), word("J", inMicrons(-dy)));
    for (let chord = 1; chord <= chords; chord++) {
      const [cos, sin] = [Math.cos((Math.PI * chord) / chords), Math.sin((Math.PI * chord) / chords)];
      const height = fromZ + ((z - fromZ) * chord) / chords;
      const to: Point = [centreX + dx * cos - dy * sin, centreY + dx * sin + dy * cos, height];
      this.operations.at(-1)?.moves.push({ to, feedMmMin, line });
    }
  }

  get files(): Record<string, string> {
    const tools = new Set(this.operations.map(({ tool }) => tool));
    const job = [
      `[job]\nmaterial = ${this.material.name}\nprograms = ${this.title}.nc`,
      `[stock]\nbox = 0 0 ${-this.stockMm[2]} ${this.stockMm[0]} ${this.stockMm[1]} 0`,
      ...[...tools].map(
        ({ number, shape, diameterMm, flutes }) =>
          `[tool ${number}]\nshape = ${shape}\ndiameter = ${diameterMm}\nflutes = ${flutes}` +
          (shape === "drill" ? `\npoint_angle = ${DRILL_POINT_DEG}` : ""),
      ),
    ];
    return {
      [`${this.title}.nc`]: [...this.lines, "M5", "M30", "%", ""].join("\n"),
      [`${this.title}.job`]: job.join("\n") + "\n",
    };
  }

  /** Returns its line. */
  private block(code: string, feedMmMin: number, ...further: string[]): number {
    const words = [code, word("X", this.at[0]), word("Y", this.at[1]), word("Z", this.at[2]), ...further];
    if (feedMmMin !== RAPID && feedMmMin !== this.feedMmMin) words.push(word("F", (this.feedMmMin = feedMmMin)));
    return this.lines.push(words.join(" "));
  }
}
