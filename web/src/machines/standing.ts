// How badly each machine needs someone, so that trouble comes first.
import type { AlarmBrief, MachineBrief } from "../api/types.ts";
import type { MachineView } from "../state/shop.ts";
import { protection, type Protection } from "./condition.ts";

/** A spindle that starts, or a light pass, is unprotected for a moment. Tiles must not change places for that. */
const LASTING_GAP_MS = 15_000;

export enum Urgency {
  None,
  /** It is as likely to be switched off as to be in trouble. */
  Silent,
  Look,
  Now,
}

export interface Standing {
  name: string;
  machine: MachineBrief | null;
  verdict: Protection;
  /** Newest first. */
  unacknowledged: AlarmBrief[];
  urgency: Urgency;
}

export function hasLostFallback({ mode, state, stop }: MachineBrief): boolean {
  return mode === "armed" && state !== "offline" && stop?.fallback?.ready === false;
}

function urgencyOf(
  { live, unprotectedMs }: MachineView<MachineBrief>,
  verdict: Protection,
  unacknowledged: AlarmBrief[],
): Urgency {
  if (!live) return Urgency.Look;
  if (verdict.tone === "bad") return Urgency.Now;
  const waits = live.state === "hold" || live.operator_hold || live.control_alarm;
  const isExposed = unprotectedMs >= LASTING_GAP_MS || hasLostFallback(live);
  if (unacknowledged.length > 0 || waits || isExposed) return Urgency.Look;
  return live.state === "offline" ? Urgency.Silent : Urgency.None;
}

/** The most urgent first, and otherwise in the order of the configuration. */
export function standings(views: MachineView<MachineBrief>[], alarms: AlarmBrief[]): Standing[] {
  return views
    .map((view) => {
      const own = alarms.filter(({ machine }) => machine === view.name);
      const verdict = protection(view.live, own);
      const unacknowledged = own.filter(({ acknowledged }) => !acknowledged);
      const urgency = urgencyOf(view, verdict, unacknowledged);
      return { name: view.name, machine: view.live, verdict, unacknowledged, urgency };
    })
    .sort((a, b) => b.urgency - a.urgency);
}

export const needsAttention = ({ urgency }: Standing) => urgency >= Urgency.Look;

/** `wanted` is a search for a machine or a program, in lower case. */
export function matches({ name, machine }: Standing, wanted: string): boolean {
  return `${name}\n${machine?.program ?? ""}`.toLowerCase().includes(wanted);
}
