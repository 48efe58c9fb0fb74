// Runs the machine past an armed daemon, as fast as that takes the samples.
import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Broker, type Subscriber } from "../broker.ts";
import { Cell, HOLD_COIL } from "../cell.ts";
import { type Alarm, type Daemon, OPTIMISED_BINARY } from "../daemon.ts";
import { Relay } from "../relay.ts";
import { type Scope, until } from "../scope.ts";
import { Webhook } from "../webhook.ts";
import { SoakAdapter } from "./adapter.ts";
import type { Work } from "./billet.ts";
import { Chance } from "./chance.ts";
import { type DropoutKind, Dropouts } from "./dropouts.ts";
import { Machine, STEP_S, type Steps } from "./machine.ts";
import { Onlooker } from "./onlooker.ts";
import { Operator } from "./operator.ts";
import { Truth } from "./truth.ts";

const NAME = "vmc1";
/** Of the machine's own time, from the fault to the last sample that the daemon is given to decide on. */
const FAULTS = {
  clamp: { kind: "collision", withinS: 1 },
  "broken tool": { kind: "breakage", withinS: 4 },
};

export interface ShiftPlan {
  seed: number;
  binary: string;
  works: Work[];
  /** One of them whose plan the optimised binary makes beforehand, since a sanitizer would take minutes over it. */
  plannedAhead?: Work;
  /** The mean time between two of the operator's acts, and between two dropouts. */
  meanPauseS: number;
  dropoutKinds: DropoutKind[];
}

interface Surroundings {
  daemon: Daemon;
  adapter: SoakAdapter;
  relay: Relay;
  webhook: Webhook;
  subscriber: Subscriber;
}

export async function writeJobs(folder: string, works: Work[]): Promise<void> {
  await mkdir(folder, { recursive: true });
  for (const [name, text] of works.flatMap(({ program }) => Object.entries(program.files)))
    await writeFile(join(folder, name), text);
}

async function fillPlanCache(cell: Cell): Promise<void> {
  const daemon = await cell.startDaemon(OPTIMISED_BINARY);
  await until("the plan", async () => (await daemon.get<{ state: string }[]>("/api/v1/jobs"))[0]?.state === "ready");
  await daemon.stop();
}

async function startSurroundings(scope: Scope, { works, binary, plannedAhead }: ShiftPlan): Promise<Surroundings> {
  const cell = await Cell.create(scope);
  const jobs = join(cell.folder, "soak-jobs");
  const broker = await Broker.start(scope);
  const subscriber = await broker.subscribe(`cutwatch/${NAME}/alarm`);
  const adapter = await new SoakAdapter().start(scope);
  const relay = await new Relay().start(scope);
  const webhook = await new Webhook().start(scope);
  cell.addSection("mqtt", { url: broker.url });
  cell.addSection("push night-shift", { kind: "webhook", url: webhook.url });
  cell.addSection(`machine ${NAME}`, { source: adapter.url, stop: relay.url(HOLD_COIL), mode: "armed", jobs });
  if (plannedAhead) {
    await writeJobs(jobs, [plannedAhead]);
    await fillPlanCache(cell);
  }
  await writeJobs(jobs, works);
  const daemon = await cell.startDaemon(binary);
  await adapter.untilConnected();
  return { daemon, adapter, relay, webhook, subscriber };
}

export class Shift {
  readonly machine: Machine;
  readonly operator: Operator;
  readonly dropouts: Dropouts;
  readonly truth: Truth;
  readonly onlooker: Onlooker;
  /** With the program running. */
  machiningS = 0;
  /** Called after each machining hour, when the daemon has caught up. */
  onHour: () => unknown = () => undefined;
  private readonly startedS = Date.now() / 1000;
  private isLeftAlone = false;
  private dropout: DropoutKind | undefined;
  private wantedStopCount = 0;
  private hourCount = 0;

  private constructor(
    readonly around: Surroundings,
    { seed, meanPauseS, dropoutKinds }: ShiftPlan,
  ) {
    const chance = new Chance(seed);
    this.machine = new Machine(chance.branch(), seed);
    this.operator = new Operator(this.machine, chance.branch(), meanPauseS);
    this.dropouts = new Dropouts(dropoutKinds, chance.branch(), meanPauseS);
    this.truth = new Truth(Date.now(), chance.branch());
    this.onlooker = new Onlooker(around.daemon, NAME);
  }

  static async start(scope: Scope, plan: ShiftPlan): Promise<Shift> {
    const shift = new Shift(await startSurroundings(scope, plan), plan);
    scope.defer(() => shift.onlooker.leave());
    return shift;
  }

  /** Fails at a stop. */
  async makePart(work: Work): Promise<void> {
    await this.load(work);
    await this.play(this.machine.run(work));
  }

  /** One more part, in which the tool of that number meets a clamp, is restarted, and then breaks. */
  async endWithFaults(work: Work, toolNumber: number): Promise<Alarm[]> {
    await this.load(work);
    this.isLeftAlone = true;
    this.operator.leaveAlone();
    const steps = this.machine.run(work);
    const alarms = [];
    for (const fault of ["clamp", "broken tool"] as const) {
      await this.play(steps, ({ tool }) => tool?.number === toolNumber);
      const fromS = this.truth.seconds.visible + 40;
      await this.play(steps, ({ cuttingPct }) => cuttingPct > 10 && this.truth.seconds.visible > fromS);
      alarms.push(await this.suffer(fault, steps));
    }
    return alarms;
  }

  /** Every alarm, once the webhook and the broker have it too. */
  async deliveredAlarms(): Promise<Alarm[]> {
    const { daemon, webhook, subscriber } = this.around;
    const alarms = await daemon.get<Alarm[]>("/api/v1/alarms?limit=1000");
    for (const { id } of alarms) {
      await webhook.untilAlarm(id);
      await subscriber.untilMessage<Alarm>(`cutwatch/${NAME}/alarm`, (alarm) => alarm.id === id);
    }
    return alarms;
  }

  recording(): Promise<Response> {
    return this.around.daemon.send("GET", `/api/v1/machines/${NAME}/recording?from=${this.startedS - 60}`);
  }

  /** Changing the part takes longer than a plan takes to load, so the daemon is given the time for that. */
  private async load({ program }: Work): Promise<void> {
    if (this.machine.program !== program.name) {
      this.machine.program = program.name;
      do await this.play(this.machine.stand(1));
      while (this.dropout);
      await this.catchUp();
      await this.untilPlanned(`${program.title}.job`);
    }
    await this.play(this.machine.stand(60));
  }

  /** For as long as the daemon lets a simulation take, since that gives way to all else on a busy computer. */
  private async untilPlanned(jobName: string): Promise<void> {
    const { daemon } = this.around;
    let { job } = await daemon.untilMachine(NAME, (machine) => machine.job.name === jobName);
    for (; ["queued", "simulating"].includes(job.state); { job } = await daemon.machine(NAME)) await sleep(50);
    assert.equal(job.state, "ready", `the state of ${jobName}`);
  }

  private async suffer(fault: keyof typeof FAULTS, steps: Steps): Promise<Alarm> {
    const { daemon, relay } = this.around;
    const { kind, withinS } = FAULTS[fault];
    await this.catchUp();
    const [writeCount, untilS] = [relay.writes.length, this.truth.nowS + withinS];
    this.wantedStopCount = Infinity;
    this.machine.fault = fault;
    await this.play(steps, () => this.truth.nowS >= untilS);
    await this.around.adapter.flush();
    await until(`the relay to be written for the ${fault}`, () => relay.writes[writeCount]?.on === true);

    // A stop is confirmed by the computer's clock.
    this.machine.execution = "FEED_HOLD";
    const alarm = await until(`the hold for the ${fault} to be confirmed and let go`, async () => {
      await this.play(steps, () => true);
      await Promise.all([this.around.adapter.flush(), sleep(1000 * STEP_S)]);
      const alarms = await daemon.alarms();
      return !relay.coils[HOLD_COIL] && alarms.find((each) => each.kind === kind && each.stop === "confirmed");
    });
    this.wantedStopCount = relay.writes.length;
    const restartS = this.truth.nowS + 30;
    await this.play(steps, () => this.truth.nowS >= restartS);
    await this.catchUp();
    this.machine.fault = "none";
    this.machine.execution = "ACTIVE";
    return alarm;
  }

  /** To the end of the steps, or until the machine is as wanted. The rest can be played later. */
  private async play(steps: Steps, isReached: (machine: Machine) => boolean = () => false): Promise<void> {
    const { machine, truth } = this;
    const { adapter } = this.around;
    while (!steps.next().done) {
      const dropout = this.isLeftAlone ? undefined : this.dropouts.at(truth.nowS);
      const isSent = dropout === undefined || dropout === "no load";
      const unixMs = truth.addStep(machine.cuttingPct, isSent);
      if (dropout && dropout !== this.dropout) await this.dropOut(dropout, unixMs);
      this.dropout = dropout;
      if (isSent) adapter.report(unixMs, machine, dropout === undefined);
      if (adapter.hasFullBatch) await this.flush();
      if (machine.execution === "ACTIVE") this.machiningS += STEP_S;
      if (this.machiningS >= 3600 * (this.hourCount + 1)) await this.endHour();
      if (!this.isLeftAlone) this.operator.act(truth.nowS);
      if (isReached(machine)) return;
    }
  }

  private async dropOut(kind: DropoutKind, unixMs: number): Promise<void> {
    const { adapter } = this.around;
    if (kind === "unavailable") adapter.reportUnavailable(unixMs);
    if (kind !== "closed" && kind !== "hung") return;
    await this.catchUp();
    await (kind === "closed" ? adapter.closeConnection() : adapter.hang());
  }

  private async endHour(): Promise<void> {
    this.hourCount++;
    await this.catchUp();
    await this.onHour();
  }

  private async flush(): Promise<void> {
    const { adapter, relay, daemon } = this.around;
    await adapter.flush();
    if (relay.writes.length <= this.wantedStopCount) return;
    const alarm = await until("the alarm", async () => (await daemon.alarms()).find(({ level }) => level === "stop"));
    assert.fail(`a false stop before hour ${(this.machiningS / 3600).toFixed(1)}: ${JSON.stringify(alarm)}`);
  }

  /** The count includes the daemon's repeats of a sample, so it may still be some milliseconds behind. */
  private async catchUp(): Promise<void> {
    await this.flush();
    await until("the daemon to take all samples", async () => {
      const metrics = await (await this.around.daemon.send("GET", "/metrics")).text();
      return Number(/^cutwatch_samples_total\S* (\S+)/m.exec(metrics)?.[1]) >= this.truth.sentCount;
    });
    await this.flush();
  }
}
