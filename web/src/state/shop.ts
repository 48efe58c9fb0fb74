// What the page knows of the machines and their alarms, kept up to date from the event stream.
import { causeOf, request } from "../api/client.ts";
import { SILENCE_LIMIT_MS, type Stream } from "../api/stream.ts";
import type { Alarm, Machine, MachineBrief } from "../api/types.ts";

export const ALARMS_KEPT = 50;
const UNACKNOWLEDGED_KEPT = 200;
const NEVER = 0;
const REFETCH_MS = 5000;

export interface MachineView<Report = Machine> {
  name: string;
  /** Null once the last report is too old to pass for the present, so that no view can show it. */
  live: Report | null;
  /** For how long it has been seen to run while a fault would go unnoticed. */
  unprotectedMs: number;
}

/** It may be cutting, and a fault would go unnoticed. */
export function isExposed({ state, protecting }: MachineBrief): boolean {
  return ["running", "unknown"].includes(state) && !protecting;
}

export class Shop {
  link: "connecting" | "live" | "lost" = "connecting";
  /** Counts the openings of the stream. What was fetched under an earlier count may have a gap. */
  connection = 0;
  lastHeardMs: number | null = null;
  /** By the daemon's clock, in Unix seconds. */
  time: number | null = null;
  /** The newest, and older ones that nobody has acknowledged. Newest first; null until they have been fetched. */
  alarms: Alarm[] | null = null;
  alarmsError: string | null = null;

  private reports = new Map<string, { machine: Machine; heardMs: number; protectedMs: number }>();
  private hasComeRound = false;
  /** Heard on this connection, and so at least as new as the same alarm in a fetched list. */
  private streamedAlarms: Alarm[] = [];
  private readonly listeners = new Set<() => void>();

  constructor(readonly stream: Stream) {
    stream.on("opened", () => this.opened());
    stream.on("machine", (machine) => this.heardMachine(machine));
    stream.on("machines", (names) => this.heardNames(names));
    stream.on("alarm", (alarm) => this.heardAlarm(alarm));
    stream.on("tick", ({ time }) => this.heardOfNoMachine(time));
    stream.on("lost", () => {
      this.link = "lost";
      this.changed();
    });
  }

  /** Returns the function that ends the subscription. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** In the order of the configuration. One machine's reports can stop while the others go on. */
  machines(nowMs = Date.now()): MachineView[] {
    return [...this.reports].map(([name, { machine, heardMs, protectedMs }]) => ({
      name,
      live: this.link === "live" && nowMs - heardMs < SILENCE_LIMIT_MS ? machine : null,
      unprotectedMs: heardMs - protectedMs,
    }));
  }

  /** Each machine reports once as the stream opens, so after a second report no other machine is to come. */
  hasHeardAll(): boolean {
    return this.hasComeRound;
  }

  private changed(): void {
    for (const listener of this.listeners) listener();
  }

  private opened(): void {
    this.link = "live";
    this.connection++;
    // The names stay for now, so that the page is not taken apart and built again.
    for (const report of this.reports.values()) report.heardMs = NEVER;
    this.hasComeRound = false;
    this.streamedAlarms = [];
    void this.fetchAlarms(this.connection);
    this.changed();
  }

  private heardMachine(machine: Machine): void {
    const heardMs = Date.now();
    const known = this.reports.get(machine.name);
    const last = known?.heardMs === NEVER ? undefined : known;
    const protectedMs = isExposed(machine) && last ? last.protectedMs : heardMs;
    this.reports.set(machine.name, { machine, heardMs, protectedMs });
    if (last && !this.hasComeRound) this.cameRound();
    this.lastHeardMs = heardMs;
    this.time = machine.time;
    this.changed();
  }

  /** Each of them has just reported, so this only drops the others and sets the order. */
  private heardNames(names: string[]): void {
    const kept = [...this.reports].filter(([name]) => names.includes(name));
    this.reports = new Map(kept.sort(([a], [b]) => names.indexOf(a) - names.indexOf(b)));
    this.changed();
  }

  private heardOfNoMachine(time: number): void {
    this.reports.clear();
    this.hasComeRound = true;
    this.lastHeardMs = Date.now();
    this.time = time;
    this.changed();
  }

  /** The daemon may have come back with other machines. */
  private cameRound(): void {
    this.hasComeRound = true;
    for (const [name, { heardMs }] of this.reports) if (heardMs === NEVER) this.reports.delete(name);
  }

  private heardAlarm(alarm: Alarm): void {
    this.streamedAlarms = mergeAlarms(this.streamedAlarms, [alarm]);
    this.alarms = mergeAlarms(this.alarms ?? [], [alarm]);
    this.changed();
  }

  private async fetchAlarms(connection: number): Promise<void> {
    if (connection !== this.connection) return;
    try {
      const queries = [`acknowledged=false&limit=${UNACKNOWLEDGED_KEPT}`, `limit=${ALARMS_KEPT}`];
      const stored = (await Promise.all(queries.map((query) => request<Alarm[]>("GET", `alarms?${query}`)))).flat();
      if (connection !== this.connection) return;
      this.alarms = mergeAlarms(stored, this.streamedAlarms);
      this.alarmsError = null;
    } catch (error) {
      if (connection !== this.connection) return;
      this.alarmsError = causeOf(error);
      setTimeout(() => void this.fetchAlarms(connection), REFETCH_MS);
    }
    this.changed();
  }
}

function mergeAlarms(older: Alarm[], newer: Alarm[]): Alarm[] {
  const byId = new Map([...older, ...newer].map((alarm) => [alarm.id, alarm]));
  return [...byId.values()]
    .sort((a, b) => b.id - a.id)
    .filter((alarm, index) => index < ALARMS_KEPT || !alarm.acknowledged)
    .slice(0, ALARMS_KEPT + UNACKNOWLEDGED_KEPT);
}
