// Chance that a seed repeats (Park and Miller's generator).

const MODULUS = 2147483647;

export class Chance {
  private state: number;

  constructor(seed: number) {
    this.state = (seed % (MODULUS - 1)) + 1;
    // Small seeds give like numbers at first.
    for (let i = 0; i < 5; i++) this.between(0, 1);
  }

  between(low: number, high: number): number {
    this.state = (this.state * 48271) % MODULUS;
    return low + ((high - low) * this.state) / MODULUS;
  }

  oneOf<T>(first: T, ...others: T[]): T {
    return others[Math.floor(this.between(0, others.length + 1))] ?? first;
  }

  /** Another generator, whose numbers do not depend on how many this one is asked for from now on. */
  branch(): Chance {
    return new Chance(Math.floor(this.between(0, 1e6)));
  }
}
