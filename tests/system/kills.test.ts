// `scripts/bench kills` does the same a hundred times.
import { killRepeatedly } from "./harness/kills.ts";
import { systemTest } from "./harness/scope.ts";

systemTest("kill -9 takes back no alarm that was shown, and never damages the database", async (scope) => {
  await killRepeatedly(scope, 10, 20_261_224);
});
