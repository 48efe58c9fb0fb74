// An alarm in a machinist's words.
import type { Alarm, AlarmBrief } from "../api/types.ts";
import { duration, sentence, toolName } from "../ui/format.ts";
import type { Verdict } from "../ui/Sign.tsx";
import type { Units } from "../ui/units.ts";

export const DAY_S = 24 * 3600;

const TITLES = new Map([
  ["breakage", "Broken tool"],
  ["wear", "Worn tool"],
  ["off_path", "Off the path"],
]);

export const KINDS = ["collision", "breakage", "wear", "overload", "off_path", "signal_lost", "stop_failed"];

export function kindName(kind: string): string {
  return TITLES.get(kind) ?? sentence(kind.replace(/_/g, " "));
}

export function alarmTitle(alarm: AlarmBrief): string {
  if (alarm.kind === "wear" && alarm.level === "warning") return "Tool wearing";
  if (alarm.kind === "stop_failed" && alarm.level === "warning") return "Trouble with the stop";
  return kindName(alarm.kind);
}

/** With no line break between a figure and its unit. */
export function alarmMessage({ message }: AlarmBrief, units: Units): string {
  return sentence(units.message(message)).replace(/(\d) (%|(?:s|min|mm|in|rpm)\b)/g, "$1\u00a0$2");
}

export interface Outcome extends Verdict {
  /** What that means for someone who has to decide whether to go there. */
  meaning: string;
}

const OUTCOMES: Record<Alarm["stop"], Outcome> = {
  confirmed: {
    tone: "good",
    label: "Machine stopped",
    meaning: "The feed was held, and the axes stood still. The spindle may still turn.",
  },
  sent: {
    tone: "warning",
    label: "Stop sent, not confirmed",
    meaning: "The feed hold has gone out, but the machine has not been seen to stand.",
  },
  waiting: {
    tone: "warning",
    label: "Waiting for a safe place to stop",
    meaning: "The feed is held once the tool is out of the cut, or out of the thread.",
  },
  failed: {
    tone: "bad",
    label: "Stop failed",
    meaning: "The machine was not seen to stop. It may have gone on cutting.",
  },
  observed: {
    tone: "warning",
    label: "Not stopped: observing only",
    meaning: "The machine was not armed, so it was left to run. Armed, it would have been stopped.",
  },
  variable: {
    tone: "good",
    label: "Sister tool called",
    meaning: "The machine was left to run. A macro variable tells the program to go on with a sister tool.",
  },
  none: {
    tone: "warning",
    label: "No stop sent",
    meaning: "cutwatch was shut down while the hold waited for a safe place.",
  },
};

/** What became of the stop. */
export function stopOutcome({ level, stop, stop_confirmed_after: after }: AlarmBrief): Outcome {
  if (stop === "none" && level === "warning") {
    return { tone: "quiet", label: "Warning only", meaning: "cutwatch does not stop a machine for a warning." };
  }
  if (stop === "confirmed" && after !== null) {
    return { ...OUTCOMES.confirmed, label: `Machine stopped in ${Math.max(after, 0.1).toFixed(1)} s` };
  }
  return OUTCOMES[stop];
}

/** Program, line and tool, as far as they are known. */
export function placeInProgram({ program, line, tool }: Pick<Alarm, "program" | "line" | "tool">): string {
  return [program, line !== null && `line ${line}`, tool !== null && toolName(tool)].filter(Boolean).join(" · ");
}

/** How long before `nowS`; the caller's clock may be a little behind the daemon's. */
export function ago(unixSeconds: number, nowS: number): string {
  const seconds = nowS - unixSeconds;
  if (seconds < 60) return "just now";
  return seconds < 2 * DAY_S ? `${duration(seconds)} ago` : `${Math.floor(seconds / DAY_S)} days ago`;
}

/** "1 alarm", "2 alarms". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
