// The computer's clock and the name server, as one daemon sees them.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Cell } from "./cell.ts";
import { findProgram } from "./child.ts";

/** In the order of surroundings.c. */
const NAME_SERVERS = ["answers", "knows no name", "hangs"] as const;

export class Surroundings {
  private offsetS = 0;
  private nameServer = 0;
  private readonly path: string;

  /** For the daemons that the cell starts from now on. */
  constructor(cell: Cell) {
    const library = join(cell.folder, "surroundings.so");
    const source = "tests/system/shims/surroundings.c";
    execFileSync(findProgram("cc"), ["-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, source]);
    this.path = join(cell.folder, "surroundings");
    writeFileSync(this.path, "");
    this.save();
    Object.assign(cell.env, { LD_PRELOAD: library, SURROUNDINGS_FILE: this.path });
  }

  /** In Unix seconds. */
  get now(): number {
    return Date.now() / 1000 + this.offsetS;
  }

  jumpClock(seconds: number): void {
    this.offsetS += Math.round(seconds);
    this.save();
  }

  setNameServer(behaviour: (typeof NAME_SERVERS)[number]): void {
    this.nameServer = NAME_SERVERS.indexOf(behaviour);
    this.save();
  }

  private save(): void {
    writeFileSync(this.path, BigInt64Array.of(BigInt(this.offsetS), BigInt(this.nameServer)), { flag: "r+" });
  }
}
