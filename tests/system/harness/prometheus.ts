// Prometheus's own checker, which scripts/test unpacks.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { Child } from "./child.ts";
import type { Scope } from "./scope.ts";

const PROMTOOL = "build/promtool/usr/bin/promtool";

export const hasPromtool = existsSync(PROMTOOL);

/** Fails the test with what it finds. */
export async function promtool(scope: Scope, args: string[], input = ""): Promise<void> {
  const child = new Child(scope, PROMTOOL, args);
  child.answer(input);
  assert.equal(await child.finished(), 0, child.stdout + child.stderr);
}
