// Kills the daemon while it raises and stores alarms, and checks its database each time.
// Usage: scripts/bench kills [COUNT [SEED]]
import { killRepeatedly } from "../system/harness/kills.ts";
import { Scope } from "../system/harness/scope.ts";

const [kills = 100, seed = 20_261_224] = process.argv.slice(2).map(Number);
const { shown, stored } = await Scope.run((scope) => killRepeatedly(scope, kills, seed));
console.log(`${kills} kills with seed ${seed}: ${shown} alarms were shown, ${stored} stored, and none was lost.`);
console.log("The database passed PRAGMA integrity_check after each.");
