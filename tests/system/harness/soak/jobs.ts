// The soak's work: a mould that takes a night, and two parts that take minutes.
import { type Point, Program, RAPID, type Tool } from "./program.ts";

const MOULD_STEEL = { name: "P20", cuttingForceNMm2: 2350 };
const MILD_STEEL = { name: "S45C", cuttingForceNMm2: 1450 };

const ROUGHER: Tool = { number: 1, shape: "flat", diameterMm: 16, flutes: 3, rpm: 2400, lifeMinutes: 360 };
const BIG_BALL: Tool = { number: 2, shape: "ball", diameterMm: 16, flutes: 2, rpm: 3600, lifeMinutes: 70 };
const SMALL_BALL: Tool = { number: 3, shape: "ball", diameterMm: 10, flutes: 2, rpm: 7000, lifeMinutes: 80 };
const FACE_MILL: Tool = { number: 4, shape: "flat", diameterMm: 40, flutes: 4, rpm: 1300, lifeMinutes: 45 };
export const END_MILL: Tool = { number: 5, shape: "flat", diameterMm: 12, flutes: 4, rpm: 3200, lifeMinutes: 90 };
const DRILL: Tool = { number: 6, shape: "drill", diameterMm: 8.5, flutes: 2, rpm: 1800, lifeMinutes: 30 };

/** An oval bowl with three lobes. A place in it is given by an angle and a share of the way out to the rim. */
const BOWL = { x: 200, y: 140, halfLengthMm: 175, halfWidthMm: 115, depthMm: 45 };
const lobes = (angle: number) => 1 + 0.06 * Math.cos(3 * angle);

function bowlFloorMm(x: number, y: number): number {
  const [u, v] = [(x - BOWL.x) / BOWL.halfLengthMm, (y - BOWL.y) / BOWL.halfWidthMm];
  return BOWL.depthMm * ((Math.hypot(u, v) / lobes(Math.atan2(v, u))) ** 4 - 1);
}

/** From 1 mm over the floor at `fromZ`, about a centre to the left of the tool. */
function helixDown(program: Program, [x, y, z]: Point, fromZ: number, radiusMm: number, feedMmMin: number): void {
  const halfTurns = 2 * Math.ceil(fromZ + 1 - z);
  program.hop([x + radiusMm, y, fromZ + 1]);
  for (let i = 1; i <= halfTurns; i++) program.halfTurn(x, y, fromZ + 1 + ((z - fromZ - 1) * i) / halfTurns, feedMmMin);
}

/** Level by level, in laps from the middle outwards. */
function roughBowl(program: Program): void {
  const [levelMm, stepMm, blockMm, feedMmMin] = [1.5, 10.5, 2.5, 720];
  program.use(ROUGHER, BOWL.x, BOWL.y);
  for (let z = -levelMm; z > 1 - BOWL.depthMm; z -= levelMm) {
    const share = (1 + (z - 1) / BOWL.depthMm) ** 0.25;
    const [a, b] = [share * BOWL.halfLengthMm - 10, share * BOWL.halfWidthMm - 10];
    const laps = Math.ceil(a / stepMm);
    helixDown(program, [BOWL.x, BOWL.y, z], z + levelMm, 5, feedMmMin / 2);
    for (let lap = 1; lap <= laps; lap++) {
      const blocks = Math.ceil((Math.PI * (a + b) * lap) / laps / blockMm);
      for (let block = 0; block <= blocks; block++) {
        const angle = (2 * Math.PI * block) / blocks;
        const out = (lobes(angle) * lap) / laps;
        program.go([BOWL.x + out * a * Math.cos(angle), BOWL.y + out * b * Math.sin(angle), z], feedMmMin);
      }
    }
  }
  program.retract();
}

/** To and fro along X, with the ball kept `allowanceMm` off the floor. */
function rasterBowl(program: Program, tool: Tool, stepMm: number, allowanceMm: number, feedMmMin: number): void {
  const blockMm = 2;
  const tipMm = (x: number, y: number) => {
    const floor = bowlFloorMm(x, y);
    const secant = Math.hypot(1, (bowlFloorMm(x + 0.1, y) - floor) / 0.1, (bowlFloorMm(x, y + 0.1) - floor) / 0.1);
    return floor + allowanceMm * secant + (tool.diameterMm / 2) * (secant - 1);
  };
  const rows: Point[][] = [];
  for (let y = stepMm; y < program.stockMm[1]; y += stepMm) {
    const row = Array.from({ length: program.stockMm[0] / blockMm }, (_, i): Point => {
      return [i * blockMm, y, tipMm(i * blockMm, y)];
    }).filter(([, , z]) => z < 0);
    if (row.length > 0) rows.push(rows.length % 2 === 0 ? row : row.reverse());
  }
  const [x, y] = rows[0]?.[0] ?? [0, 0];
  program.use(tool, x, y);
  program.go([x, y, 2], RAPID);
  for (const point of rows.flat()) program.go(point, feedMmMin);
  program.retract();
}

export function mould(): Program {
  const program = new Program("O2001", "mould", MOULD_STEEL, [2 * BOWL.x, 2 * BOWL.y, 80]);
  roughBowl(program);
  rasterBowl(program, BIG_BALL, 2, 0.6, 900);
  rasterBowl(program, SMALL_BALL, 1, 0, 1400);
  return program;
}

function drill(program: Program, holes: [x: number, y: number][], depthMm: number): void {
  program.use(DRILL, ...(holes[0] ?? [0, 0]));
  for (const [x, y] of holes) {
    program.hop([x, y, 2]);
    program.go([x, y, -depthMm], 200);
  }
  program.retract();
}

function lap(program: Program, [x, y, z]: Point, halfLengthMm: number, halfWidthMm: number, feedMmMin: number): void {
  const corners = [
    [1, 0],
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
    [1, 0],
  ] as const;
  for (const [u, v] of corners) program.go([x + u * halfLengthMm, y + v * halfWidthMm, z], feedMmMin);
}

/** Faced, pocketed and drilled. */
export function housing(): Program {
  const program = new Program("O2002", "housing", MILD_STEEL, [140, 90, 30]);
  program.use(FACE_MILL, -25, 10);
  for (const y of [10, 40, 70]) {
    program.hop([-25, y, -1.2]);
    program.go([165, y, -1.2], 550);
  }
  program.retract();
  program.use(END_MILL, 70, 45);
  for (let z = -4.2; z > -14; z -= 3) {
    helixDown(program, [70, 45, z], z + 3, 4, 350);
    for (let out = 5; out <= 26; out += 7) lap(program, [70, 45, z], out + 20, out, 700);
  }
  program.retract();
  const holes = [8, 132].flatMap((x) => [10, 33, 57, 80].map((y): [number, number] => [x, y]));
  drill(program, holes, 22);
  return program;
}

/** Milled all round, slotted and drilled. */
export function bracket(): Program {
  const program = new Program("O2003", "bracket", MILD_STEEL, [110, 60, 20]);
  program.use(END_MILL, 125, 30);
  for (const z of [-6, -12]) {
    program.hop([125, 30, z]);
    lap(program, [55, 30, z], 58, 33, 600);
  }
  for (const z of [-2.5, -5]) {
    program.hop([-12, 30, z]);
    program.go([122, 30, z], 500);
  }
  program.retract();
  const holes = [20, 90].flatMap((x) => [13, 47].map((y): [number, number] => [x, y]));
  drill(program, holes, 16);
  return program;
}
