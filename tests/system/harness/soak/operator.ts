// An operator who cannot leave the knobs alone.
import type { Chance } from "./chance.ts";
import type { Machine } from "./machine.ts";

export class Operator {
  readonly counts = { feedOverrides: 0, spindleOverrides: 0, feedHolds: 0 };
  private nextS: number;
  private undo: (() => void) | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly chance: Chance,
    private readonly meanPauseS: number,
  ) {
    this.nextS = chance.between(0, 2 * meanPauseS);
  }

  act(nowS: number): void {
    if (nowS < this.nextS || this.machine.execution === "READY") return;
    const lastsS = this.undo ? this.leaveAlone() : this.meddle();
    this.nextS = nowS + lastsS;
  }

  /** This and meddle() return the time until the next act. */
  leaveAlone(): number {
    this.undo?.();
    this.undo = undefined;
    return this.chance.between(0, 2 * this.meanPauseS);
  }

  private meddle(): number {
    const { machine, chance, counts } = this;
    const turn = (counts.feedOverrides + counts.spindleOverrides + counts.feedHolds) % 4;
    if (turn === 1) {
      counts.feedHolds++;
      machine.execution = "FEED_HOLD";
      this.undo = () => (machine.execution = "ACTIVE");
      return chance.between(1, 90);
    }
    if (turn === 2) {
      counts.spindleOverrides++;
      machine.spindleOverride = chance.oneOf(0.8, 0.9, 0.95, 1.1, 1.2);
      this.undo = () => (machine.spindleOverride = 1);
    } else {
      counts.feedOverrides++;
      machine.feedOverride = chance.oneOf(0.2, 0.5, 0.7, 0.9, 1.1, 1.2, 1.5);
      this.undo = () => (machine.feedOverride = 1);
    }
    return chance.between(5, this.meanPauseS);
  }
}
