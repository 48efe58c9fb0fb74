// A shop floor for the daemon: scripted mills, each with a control and a relay, their job, and a configuration.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Control, ShdrAdapter } from "./control.ts";
import { CHECKED_BINARY, Daemon } from "./daemon.ts";
import { JOB_FILES, Mill, STEP_S } from "./mill.ts";
import { Relay } from "./relay.ts";
import type { Scope } from "./scope.ts";

/** Not 0, so that a coil number that is dropped or off by one shows. */
export const HOLD_COIL = 3;
/** About the time that skipAhead() skips, so that the mill's clock is right afterwards. */
const CLOCK_HEAD_START_S = 43;

export class Station<C extends Control = Control> {
  readonly mill = new Mill(Date.now() / 1000 - CLOCK_HEAD_START_S);
  stepCount = 0;
  private stepsToHold = -1;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly name: string,
    readonly control: C,
    readonly relay: Relay,
  ) {
    relay.onSwitch = (coil, on) => {
      if (coil === HOLD_COIL && on && this.mill.execution === "ACTIVE") this.mill.execution = "FEED_HOLD";
    };
  }

  holdAfterSteps(count: number): void {
    this.stepsToHold = count;
  }

  step(): void {
    this.stepCount++;
    if (this.stepsToHold-- === 0) this.mill.execution = "FEED_HOLD";
    this.control.publish(this.mill.step());
  }

  runInRealTime(): void {
    let dueMs = performance.now();
    this.timer = setInterval(() => {
      for (; dueMs <= performance.now(); dueMs += STEP_S * 1000) this.step();
    }, STEP_S * 1000);
  }

  freeze(): void {
    clearInterval(this.timer);
  }

  /** Starts the cycle, and sends its first slot and a half at once. */
  skipAhead(): void {
    this.mill.execution = "ACTIVE";
    while (!this.mill.isHalfwayAlongSecondSlot) this.step();
  }

  async untilReady(daemon: Daemon): Promise<void> {
    await daemon.untilMachine(this.name, (machine) => machine.job.state === "ready");
  }

  /** Leaves the mill in a steady cut that the daemon has had the samples to learn. */
  async cut(daemon: Daemon): Promise<void> {
    await this.untilReady(daemon);
    this.skipAhead();
  }

  /** Decided on the mill's own clock, so the clamp is always met in mid-slot, however busy the computer is. */
  async crash(daemon: Daemon): Promise<void> {
    await this.cut(daemon);
    this.mill.fault = "clamp";
  }
}

export class Cell {
  /** Added to the environment of its daemons. */
  readonly env: NodeJS.ProcessEnv = {};
  private readonly sections = new Map<string, Record<string, string>>();

  private constructor(
    private readonly scope: Scope,
    readonly folder: string,
  ) {}

  static async create(scope: Scope, daemonKeys: Record<string, string> = {}): Promise<Cell> {
    const cell = new Cell(scope, await scope.folder());
    await mkdir(join(cell.folder, "jobs"));
    for (const [name, text] of Object.entries(JOB_FILES)) await writeFile(join(cell.folder, "jobs", name), text);
    cell.addSection("daemon", { listen: "127.0.0.1:0", data_dir: join(cell.folder, "data"), ...daemonKeys });
    return cell;
  }

  addSection(name: string, keys: Record<string, string>): void {
    this.sections.set(name, keys);
  }

  /** Keeps the keys that are not given. */
  changeSection(name: string, keys: Record<string, string>): void {
    this.sections.set(name, { ...this.sections.get(name), ...keys });
  }

  removeSection(name: string): void {
    this.sections.delete(name);
  }

  /** An idle mill that speaks SHDR. `keys` add to its section, or replace what is there. */
  addMill(name: string, keys: Record<string, string> = {}): Promise<Station<ShdrAdapter>> {
    return this.addMillWith(new ShdrAdapter(), name, keys);
  }

  async addMillWith<C extends Control>(control: C, name: string, keys = {}): Promise<Station<C>> {
    const station = new Station(name, await control.start(this.scope), await new Relay().start(this.scope));
    const stop = station.relay.url(HOLD_COIL);
    const jobs = join(this.folder, "jobs");
    this.addSection(`machine ${name}`, { source: control.url, stop, mode: "armed", jobs, ...keys });
    station.step();
    station.runInRealTime();
    this.scope.defer(() => station.freeze());
    return station;
  }

  /** Returns the file's path. */
  async writeConfig(): Promise<string> {
    const path = join(this.folder, "cutwatch.conf");
    const sections = [...this.sections].map(([name, keys]) =>
      [`[${name}]`, ...Object.entries(keys).map(([key, value]) => `${key} = ${value}`)].join("\n"),
    );
    await writeFile(path, sections.join("\n\n") + "\n");
    return path;
  }

  async startDaemon(binary = CHECKED_BINARY): Promise<Daemon> {
    return Daemon.start(this.scope, ["run", "-c", await this.writeConfig()], binary, this.env);
  }
}
