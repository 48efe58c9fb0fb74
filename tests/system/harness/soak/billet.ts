// What each millimetre of a program's path takes out of the stock, from a count of the cells that the tool lowers. It
// owes nothing to cutwatch's reader, stock model or force law.
import { DRILL_POINT_DEG, type Move, type Point, type Program, type Tool } from "./program.ts";

const CELL_MM = 0.5;
const PIECE_MM = 1;
/** Where the edge only grazes, the chip is taken to be this share of the feed for each tooth. */
const THINNEST_CHIP = 0.1;
const DRILL_SLOPE = 1 / Math.tan((DRILL_POINT_DEG / 2) * (Math.PI / 180));

/** A short piece of a move, ending at `to`. */
export interface Piece extends Move {
  lengthMm: number;
  /** The cut's cross-section, where thin chips count for more by the fourth root of how thin they are. */
  chipMm2: number;
  /** The tool's surface that is in the metal. */
  contactMm2: number;
}

/** How far the tool's end lies over its tip, at a distance from its axis. */
function liftMm({ shape, diameterMm }: Tool, outMm2: number): number {
  if (shape === "flat") return 0;
  const radiusMm = diameterMm / 2;
  return shape === "ball" ? radiusMm - Math.sqrt(radiusMm * radiusMm - outMm2) : Math.sqrt(outMm2) * DRILL_SLOPE;
}

/** The chip's thickness over the feed for each tooth, at `dx`, `dy` from the axis of a tool that has moved by `step`. */
function chipShare(tool: Tool, dx: number, dy: number, step: Point, lengthMm: number): number {
  const radiusMm = tool.diameterMm / 2;
  const aheadMm = (dx * step[0] + dy * step[1]) / lengthMm;
  const downwards = -step[2] / lengthMm;
  if (tool.shape === "drill") return downwards / Math.hypot(1, DRILL_SLOPE);
  if (tool.shape === "ball") return (aheadMm + downwards * (radiusMm - liftMm(tool, dx * dx + dy * dy))) / radiusMm;
  const wasUnderTheEnd = (dx + step[0]) ** 2 + (dy + step[1]) ** 2 < radiusMm ** 2;
  return wasUnderTheEnd ? downwards : (aheadMm + lengthMm / 2) / radiusMm;
}

class Billet {
  private readonly columns: number;
  private readonly rows: number;
  private readonly heightsMm: Float64Array;

  constructor([lengthMm, widthMm]: Point) {
    [this.columns, this.rows] = [lengthMm / CELL_MM, widthMm / CELL_MM];
    this.heightsMm = new Float64Array(this.columns * this.rows);
  }

  cut(tool: Tool, step: Point, piece: Piece): void {
    const { heightsMm, columns } = this;
    const [x, y, z] = piece.to;
    const radiusMm = tool.diameterMm / 2;
    const firstCell = (mm: number) => Math.max(0, Math.ceil(mm / CELL_MM - 0.5));
    for (let row = firstCell(y - radiusMm); z < 0 && row < this.rows; row++) {
      const dy = (row + 0.5) * CELL_MM - y;
      if (dy >= radiusMm) break;
      const halfMm = Math.sqrt(radiusMm * radiusMm - dy * dy);
      const end = Math.min(columns, firstCell(x + halfMm));
      for (let column = firstCell(x - halfMm); column < end; column++) {
        const overTipMm = (heightsMm[row * columns + column] ?? z) - z;
        if (overTipMm < 1e-6) continue;
        const dx = (column + 0.5) * CELL_MM - x;
        const depthMm = overTipMm - liftMm(tool, dx * dx + dy * dy);
        if (!(depthMm > 1e-6)) continue;
        heightsMm[row * columns + column] = z + overTipMm - depthMm;
        const sectionMm2 = (depthMm * CELL_MM * CELL_MM) / piece.lengthMm;
        const share = Math.max(THINNEST_CHIP, chipShare(tool, dx, dy, step, piece.lengthMm));
        piece.chipMm2 += sectionMm2 / Math.sqrt(Math.sqrt(share));
        piece.contactMm2 += sectionMm2 / share;
      }
    }
  }
}

export interface Work {
  program: Program;
  operations: { tool: Tool; line: number; start: Move; pieces: Piece[] }[];
}

export function workOf(program: Program): Work {
  const billet = new Billet(program.stockMm);
  const operations = program.operations.map(({ tool, line, moves: [start, ...moves] }) => {
    if (!start) throw new Error(`tool ${tool.number} makes no move`);
    const pieces: Piece[] = [];
    let [x, y, z] = start.to;
    for (const { to, feedMmMin, line: moveLine } of moves) {
      const moveMm = Math.hypot(to[0] - x, to[1] - y, to[2] - z);
      const count = Math.ceil(moveMm / PIECE_MM);
      const step: Point = [(to[0] - x) / count, (to[1] - y) / count, (to[2] - z) / count];
      for (let left = count - 1; left >= 0; left--) {
        const end: Point = [to[0] - left * step[0], to[1] - left * step[1], to[2] - left * step[2]];
        const piece = { to: end, feedMmMin, line: moveLine, lengthMm: moveMm / count, chipMm2: 0, contactMm2: 0 };
        billet.cut(tool, step, piece);
        pieces.push(piece);
      }
      [x, y, z] = to;
    }
    return { tool, line, start, pieces };
  });
  return { program, operations };
}
