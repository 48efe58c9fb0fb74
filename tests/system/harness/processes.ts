// What Linux says of a process.
import { readdirSync, readFileSync } from "node:fs";

const TICKS_PER_S = 100;

/** Empty once the process has gone. */
export function procFile(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return "";
  }
}

/** A field of a `stat` file, by its number in proc(5). */
function statField(text: string, number: number): string | undefined {
  return text.slice(text.lastIndexOf(")") + 2).split(" ")[number - 3];
}

export function isAlive(pid: number): boolean {
  return !["", "Z", "X"].includes(statField(procFile(pid, "stat"), 3) ?? "");
}

/** The daemon's children. */
export function workersOf(pid: number): number[] {
  const all = readdirSync("/proc").map(Number).filter(Number.isInteger);
  return all.filter((each) => Number(statField(procFile(each, "stat"), 4)) === pid && isAlive(each));
}

function ticksS(pid: number, fields: number[]): number {
  const text = procFile(pid, "stat");
  return fields.reduce((sum, field) => sum + Number(statField(text, field) ?? 0), 0) / TICKS_PER_S;
}

export const cpuS = (pid: number) => ticksS(pid, [14, 15]);
/** Of those that have ended and those that have not. */
export const workersCpuS = (pid: number) =>
  workersOf(pid).reduce((sum, each) => sum + cpuS(each), ticksS(pid, [16, 17]));

/** The most that has been resident at any one time. */
export function peakMib(pid: number): number {
  return Number(/VmHWM:\s*(\d+)/.exec(procFile(pid, "status"))?.[1] ?? 0) / 1024;
}

export function hasRealTimeThreads(pid: number): boolean {
  const fifo = "1";
  return readdirSync(`/proc/${pid}/task`).some((id) => statField(procFile(pid, `task/${id}/stat`), 41) === fifo);
}
