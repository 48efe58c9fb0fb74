// What a test of the watchdog needs: systemd's end of the notify socket, and a machine's loop that is really stuck.
// Node has neither datagram sockets of that kind nor ptrace, so both are a few lines of Python.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { Child, findProgram } from "./child.ts";
import { type Scope, until } from "./scope.ts";

const LISTEN = `
import socket, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
print("bound", flush=True)
while True:
    print(listener.recv(4096).decode(), flush=True)
`;

// The wait reaps the thread if its process is killed meanwhile.
const FREEZE = `
import ctypes, os, sys
PTRACE_SEIZE, PTRACE_INTERRUPT, ANY_THREAD = 0x4206, 0x4207, 0x40000000
libc, thread = ctypes.CDLL(None), int(sys.argv[1])
if libc.ptrace(PTRACE_SEIZE, thread, None, None) or libc.ptrace(PTRACE_INTERRUPT, thread, None, None):
    sys.exit("refused")
os.waitpid(thread, ANY_THREAD)
print("frozen", flush=True)
os.waitpid(thread, ANY_THREAD)
`;

export class NotifySocket {
  private constructor(
    readonly path: string,
    private readonly listener: Child,
  ) {}

  static async open(scope: Scope): Promise<NotifySocket> {
    const path = join(await scope.folder(), "notify");
    const listener = new Child(scope, findProgram("python3"), ["-c", LISTEN, path]);
    scope.reportOnFailure(() => `--- told to systemd\n${listener.stdout}`);
    await listener.printed(/bound/);
    return new NotifySocket(path, listener);
  }

  /** Each assignment so far, such as "READY=1". */
  get lines(): string[] {
    return this.listener.stdout.split("\n").slice(1, -1);
  }

  /** The index of the first such line from `start` on. */
  untilLine(pattern: RegExp, start = 0): Promise<number> {
    return until(`systemd to be told ${String(pattern)}`, () => {
      const index = this.lines.findIndex((line, at) => at >= start && pattern.test(line));
      return index >= 0 && index;
    });
  }

  async untilFed(times: number): Promise<void> {
    let start = this.lines.length;
    for (let count = 0; count < times; count++) start = 1 + (await this.untilLine(/^WATCHDOG=1$/, start));
  }
}

/** Stops the thread of the daemon's first machine, and no other, until the result is ended. Undefined where the
 * system lets no process trace another. */
export async function freezeMachineThread(scope: Scope, pid: number): Promise<Child | undefined> {
  for (const thread of (await readdir(`/proc/${pid}/task`)).sort((one, other) => Number(one) - Number(other))) {
    if ((await readFile(`/proc/${pid}/task/${thread}/comm`, "utf8").catch(() => "")) !== "machine\n") continue;
    const tracer = new Child(scope, findProgram("python3"), ["-c", FREEZE, thread]);
    return (await tracer.printed(/frozen|refused/))[0] === "frozen" ? tracer : undefined;
  }
  throw new Error("the daemon has no machine's thread");
}
