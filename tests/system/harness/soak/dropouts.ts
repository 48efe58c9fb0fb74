// The ways in which the machine goes unheard while it cuts on.
import type { Chance } from "./chance.ts";

export type DropoutKind = "no load" | "unavailable" | "gap" | "closed" | "hung";

export class Dropouts {
  readonly counts = new Map<DropoutKind, number>();
  private total = 0;
  private kind: DropoutKind | undefined;
  private changeAtS: number;

  /** The kinds come in turn. A closed connection costs a second of real time, and a hung adapter five. */
  constructor(
    private readonly kinds: DropoutKind[],
    private readonly chance: Chance,
    private readonly meanPauseS: number,
  ) {
    this.changeAtS = chance.between(0, 2 * meanPauseS);
  }

  at(nowS: number): DropoutKind | undefined {
    if (nowS < this.changeAtS) return this.kind;
    this.kind = this.kind ? undefined : this.kinds[this.total++ % this.kinds.length];
    if (this.kind) this.counts.set(this.kind, (this.counts.get(this.kind) ?? 0) + 1);
    // From half a second to half a minute, and mostly short.
    this.changeAtS = nowS + (this.kind ? 2 ** this.chance.between(-1, 5) : this.chance.between(1, 2 * this.meanPauseS));
    return this.kind;
  }
}
