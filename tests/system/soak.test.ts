// The soak of tests/bench/soak.ts in small, with its troubles packed closer.
import assert from "node:assert/strict";
import { CHECKED_BINARY } from "./harness/daemon.ts";
import { systemTest } from "./harness/scope.ts";
import { workOf } from "./harness/soak/billet.ts";
import { bracket, housing } from "./harness/soak/jobs.ts";
import { Shift } from "./harness/soak/shift.ts";
import { assertWatched, finish } from "./harness/soak/verdict.ts";

systemTest(
  "parts with overrides, holds and dropouts are left alone, and faults after them are stopped",
  async (scope) => {
    const [first, second] = [workOf(housing()), workOf(bracket())];
    const shift = await Shift.start(scope, {
      seed: 1,
      binary: CHECKED_BINARY,
      works: [first, second],
      meanPauseS: 150,
      dropoutKinds: ["no load", "unavailable", "gap", "closed"],
    });
    for (const work of [first, second, second, first, first]) await shift.makePart(work);
    const { shares } = await finish(shift, first);
    assertWatched(shares, 0.85, 0.75);
    assert.equal(shift.dropouts.counts.size, 4, "kinds of dropout");
    assert.ok(Object.values(shift.operator.counts).every(Boolean), "the operator has used every knob");
  },
);
