// A disk that misbehaves when told, through shims/disk_faults.c, and a look into data_dir that owes nothing to cutwatch.
import { execFile } from "node:child_process";
import { rename, symlink } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Cell } from "./cell.ts";
import type { Daemon } from "./daemon.ts";
import { type Scope, until } from "./scope.ts";

const run = promisify(execFile);

export type Fault = "none" | "small" | "low" | "full" | "read-only" | "failing" | "hung" | "dead";

export async function buildShim(scope: Scope): Promise<string> {
  const path = join(await scope.folder(), "disk_faults.so");
  await run("cc", ["-shared", "-fPIC", "-D_GNU_SOURCE", "-o", path, "tests/system/shims/disk_faults.c"]);
  return path;
}

export class Disk {
  private readonly link: string;

  /** For the daemons that the cell starts from now on. */
  constructor(cell: Cell, shim: string) {
    this.link = join(cell.folder, "fault");
    const folder = join(cell.folder, "data");
    Object.assign(cell.env, { LD_PRELOAD: shim, CUTWATCH_FAULTY_FOLDER: folder, CUTWATCH_FAULT_LINK: this.link });
  }

  async set(fault: Fault): Promise<void> {
    await symlink(fault, `${this.link}.new`);
    await rename(`${this.link}.new`, this.link);
  }
}

/** The lines that the sqlite3 command prints. */
export async function sqlite(path: string, ...commands: string[]): Promise<string[]> {
  const { stdout } = await run("sqlite3", ["-bail", "-cmd", ".timeout 30000", path, ...commands], {
    maxBuffer: 1 << 28,
  });
  return stdout.split("\n").slice(0, -1);
}

export async function untilSaved(daemon: Daemon): Promise<void> {
  await until("all alarms to be saved", async () => {
    const { store } = await daemon.health();
    return store.unsaved === 0 && store.error === null;
  });
}
