// Tidying up after a test, and waiting on conditions rather than for fixed times.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for a sanitized build on a busy computer. Only a failing test ever waits this long. */
const PATIENCE_MS = 60_000;

/** Owns what a test starts, and ends it in reverse order. */
export class Scope {
  private readonly cleanups: (() => unknown)[] = [];
  private readonly reports: (() => string)[] = [];

  static async run<T>(body: (scope: Scope) => Promise<T>): Promise<T> {
    const scope = new Scope();
    const outcome = body(scope);
    const errors: unknown[] = [];
    await outcome.catch((error: unknown) => errors.push(error));
    for (const cleanup of scope.cleanups.reverse()) {
      try {
        await cleanup();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length === 0) return outcome;
    for (const report of scope.reports) console.error(report());
    throw errors[0];
  }

  defer(cleanup: () => unknown): void {
    this.cleanups.push(cleanup);
  }

  /** The text is printed if the test fails. */
  reportOnFailure(report: () => string): void {
    this.reports.push(report);
  }

  async folder(): Promise<string> {
    const path = await mkdtemp(join(tmpdir(), "cutwatch-test-"));
    this.defer(() => rm(path, { recursive: true, force: true }));
    return path;
  }
}

export function systemTest(name: string, body: (scope: Scope) => Promise<void>): void {
  test(name, { timeout: 5 * PATIENCE_MS }, () => Scope.run(body));
}

type NotYet = false | null | undefined;

/** Polls until `probe` gives something other than false, null or undefined, and returns that. */
export async function until<T>(what: string, probe: () => T | NotYet | Promise<T | NotYet>): Promise<T> {
  const deadline = performance.now() + PATIENCE_MS;
  // Asking ever less often leaves the processor to what is being waited for.
  for (let pauseMs = 10; ; pauseMs = Math.min(pauseMs * 1.2, 120)) {
    const result = await probe();
    if (result !== false && result !== null && result !== undefined) return result;
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(pauseMs);
  }
}
