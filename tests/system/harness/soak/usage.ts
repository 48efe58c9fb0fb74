// What a process uses, as Linux tells it.
import { readdirSync, readFileSync } from "node:fs";

const TICKS_PER_S = 100;

export interface Usage {
  /** Resident and its own, so without the pages of the binary and the libraries. */
  memoryMib: number;
  descriptors: number;
  threads: number;
  /** Of the threads that watch machines. */
  watchingCpuS: number;
}

function watchingCpuS(pid: number, thread: string): number {
  try {
    const fields = readFileSync(`/proc/${pid}/task/${thread}/stat`, "utf8").split(" ");
    return fields[1] === "(machine)" ? (Number(fields[13]) + Number(fields[14])) / TICKS_PER_S : 0;
  } catch {
    return 0; // it has just ended
  }
}

export function usageOf(pid: number): Usage {
  const threads = readdirSync(`/proc/${pid}/task`);
  return {
    memoryMib: Number(/^RssAnon:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024,
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
    threads: threads.length,
    watchingCpuS: threads.reduce((sum, thread) => sum + watchingCpuS(pid, thread), 0),
  };
}
