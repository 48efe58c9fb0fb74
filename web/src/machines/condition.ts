// What a machine is doing, and whether it is really protected. "Protected" needs every link of the chain: samples
// arrive, a fault would be noticed, the machine is armed, and its stop answers.
import { alarmTitle } from "../alarms/words.ts";
import type { AlarmBrief, MachineBrief } from "../api/types.ts";
import { moment, sentence, share } from "../ui/format.ts";
import type { IconName } from "../ui/Icon.tsx";
import type { Verdict } from "../ui/Sign.tsx";

export interface Protection extends Verdict {
  reason: string;
  /** In place of the tone's own. */
  icon?: IconName;
  /** What became of the stop, where the label names a fault and the machine does not stand. */
  outcome?: string;
  /** The alarm that it tells of. */
  alarm?: AlarmBrief;
}

const FAILED_STOP_COUNTS_S = 24 * 3600;

const STATES: Record<MachineBrief["state"], Verdict & { icon: IconName }> = {
  running: { tone: "good", label: "Running", icon: "play" },
  hold: { tone: "warning", label: "Feed hold", icon: "pause" },
  idle: { tone: "quiet", label: "Idle", icon: "quiet" },
  unknown: { tone: "quiet", label: "Connected", icon: "check" },
  offline: { tone: "warning", label: "Offline", icon: "offline" },
};

const BASES: Record<MachineBrief["basis"], string> = {
  simulation: "the simulation",
  annotation: "the loads noted in the program",
  reference: "an earlier run",
  load_limit: "a fixed limit",
  none: "nothing",
};

export function activity(machine: MachineBrief | null): Verdict & { icon: IconName } {
  if (!machine) return { tone: "quiet", label: "No data", icon: "offline" };
  return isStopped(machine) ? { tone: "bad", label: "Stopped", icon: "pause" } : STATES[machine.state];
}

/** By cutwatch. A machine that reports running has not obeyed, or not yet. */
export function isStopped(machine: MachineBrief): boolean {
  return typeof machine.stopped_by === "number" && machine.state !== "running" && machine.state !== "offline";
}

function whyUnprotected({ job, status }: MachineBrief): string {
  if (job?.state === "simulating") return `The job is being simulated: ${share(job.progress)} done.`;
  return sentence((job?.state === "ready" ? null : job?.message) ?? status ?? "");
}

function afterStop(machine: MachineBrief, alarms: AlarmBrief[]): Protection {
  const alarm = alarms.find(({ id }) => id === machine.stopped_by);
  if (!alarm) return { tone: "bad", label: "Stopped by cutwatch", reason: "Check the machine before you restart it." };
  return { tone: "bad", label: alarmTitle(alarm), reason: sentence(alarm.message), alarm };
}

function afterOperatorsHold(hold: NonNullable<MachineBrief["operator_hold"]>): Protection {
  const asked = `${hold.by ?? "An operator"} asked for a hold at ${moment(hold.time)}`;
  const pausing = { tone: "warning", icon: "pause" } as const;
  switch (hold.stop) {
    case "waiting":
      return { ...pausing, label: "Hold is waiting", reason: `${asked}. It goes out once the tool is out of the tap.` };
    case "sent":
      return { ...pausing, label: "Hold sent", reason: `${asked}. The machine has not been seen to stand yet.` };
    case "failed":
      return { tone: "bad", label: "Hold failed", reason: `${asked}, and it was not confirmed. Go to the machine.` };
    case "confirmed": {
      const after = hold.stop_confirmed_after === null ? "" : ` after ${hold.stop_confirmed_after.toFixed(1)} s`;
      const reason = `${asked}, and the machine stood still${after}. Restart it at the control.`;
      return { ...pausing, label: "Held by operator", reason };
    }
  }
}

/** A fault that called for a stop, got none, and has been seen by nobody: the machine may be cutting on with it. */
function unstoppedFault(own: AlarmBrief[]): Protection | undefined {
  const alarm = own.find(
    ({ level, stop, acknowledged }) => level === "stop" && !acknowledged && !["confirmed", "variable"].includes(stop),
  );
  if (!alarm) return undefined;
  const outcome = ["waiting", "sent"].includes(alarm.stop) ? "Stopping" : "Not stopped";
  return { tone: "bad", label: alarmTitle(alarm), outcome, reason: `${moment(alarm.time)}: ${alarm.message}`, alarm };
}

function stopTrouble({ mode, stop, time }: MachineBrief, own: AlarmBrief[]): Protection | undefined {
  if (mode !== "armed") return undefined;
  if (!stop?.ready) {
    return { tone: "bad", label: "Cannot stop it", reason: sentence(stop?.message ?? "the stop does not answer") };
  }
  // A relay can answer and still not hold the machine. Only a stop shows that.
  const last = own.find((alarm) => ["confirmed", "failed"].includes(alarm.stop));
  if (last?.stop !== "failed" || time - last.time >= FAILED_STOP_COUNTS_S) return undefined;
  const reason = `The hold at ${moment(last.time)} was not confirmed. Check the wiring.`;
  return { tone: "bad", label: "Last stop failed", reason, alarm: last };
}

function whileSound(machine: MachineBrief): Protection {
  if (machine.state === "hold" || machine.state === "idle") {
    return { tone: "quiet", label: "Not cutting", reason: "Watching goes on when the machine runs." };
  }
  if (!machine.protecting) return { tone: "warning", label: "Not protected now", reason: whyUnprotected(machine) };

  // The status names any limit, such as "watching for collisions only".
  const watching = `${sentence(machine.status ?? "watching")}. Load is compared with ${BASES[machine.basis]}`;
  if (machine.mode === "armed") return { tone: "good", label: "Protected", reason: `${watching}.` };
  return { tone: "quiet", icon: "eye", label: "Observing only", reason: `${watching}; a fault raises only an alarm.` };
}

/** `alarms` may be those of all machines, newest first. */
export function protection(machine: MachineBrief | null, alarms: AlarmBrief[]): Protection {
  const unheard = { tone: "warning", icon: "offline" } as const;
  if (!machine) return { ...unheard, label: "Protection unknown", reason: "This page has no fresh report." };
  if (machine.state === "offline") {
    const cause = machine.source.message ?? "no samples arrive";
    return { ...unheard, label: "Not protected", reason: `No contact with the control: ${cause}` };
  }
  const own = alarms.filter((alarm) => alarm.machine === machine.name);
  if (isStopped(machine)) return afterStop(machine, own);
  if (machine.operator_hold) return afterOperatorsHold(machine.operator_hold);
  return unstoppedFault(own) ?? stopTrouble(machine, own) ?? whileSound(machine);
}
