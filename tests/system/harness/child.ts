// Programs that a test starts.
import { type ChildProcess, spawn } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { basename, join } from "node:path";
import { type Scope, until } from "./scope.ts";

/** Also looks in /usr/sbin, where Debian keeps mosquitto and which is not on an ordinary user's path. */
export function findProgram(name: string): string {
  for (const folder of [...(process.env.PATH ?? "").split(":"), "/usr/sbin"]) {
    try {
      accessSync(join(folder, name), constants.X_OK);
      return join(folder, name);
    } catch {
      continue;
    }
  }
  throw new Error(`${name} is not installed; scripts/test installs it`);
}

export class Child {
  stdout = "";
  stderr = "";
  /** The exit status, or the signal that ended it. */
  exit: number | string | undefined;
  private readonly name: string;
  private readonly process: ChildProcess;

  constructor(scope: Scope, path: string, args: string[], env: NodeJS.ProcessEnv = {}) {
    this.name = basename(path);
    this.process = spawn(path, args, { stdio: ["pipe", "pipe", "pipe"], env: { ...process.env, ...env } });
    this.process.stdin?.on("error", () => undefined);
    this.process.stdout?.setEncoding("utf8").on("data", (text: string) => (this.stdout += text));
    this.process.stderr?.setEncoding("utf8").on("data", (text: string) => (this.stderr += text));
    this.process.on("error", (error) => (this.stderr += error.message));
    this.process.on("close", (status, signal) => (this.exit = status ?? signal ?? "unknown"));
    scope.defer(() => this.end("SIGKILL"));
  }

  get pid(): number {
    return this.process.pid ?? NaN;
  }

  /** All of its standard input. */
  answer(text: string): void {
    this.process.stdin?.end(text);
  }

  finished(): Promise<number | string> {
    return until(`${this.name} to exit`, () => this.exit);
  }

  signal(signal: NodeJS.Signals): void {
    if (this.exit === undefined) this.process.kill(signal);
  }

  end(signal: NodeJS.Signals): Promise<number | string> {
    this.signal(signal);
    return this.finished();
  }

  /** Waits for the pattern on standard error or output, and fails at once if the program exits without it. */
  printed(pattern: RegExp): Promise<RegExpExecArray> {
    return until(`${this.name} to print ${String(pattern)}`, () => {
      const match = pattern.exec(this.stderr + this.stdout);
      if (!match && this.exit !== undefined) throw new Error(`${this.name} ended (${this.exit}):\n${this.stderr}`);
      return match;
    });
  }
}
