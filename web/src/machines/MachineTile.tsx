// One machine, to be read from across the shop. Every size in it follows the tile's own font size.
import { alarmTitle } from "../alarms/words.ts";
import type { MachineBrief } from "../api/types.ts";
import { useUnits } from "../state/preferences.ts";
import { duration, moment, percent, share, toolName, UNKNOWN } from "../ui/format.ts";
import { Icon } from "../ui/kit.ts";
import { linkAt, machineLink } from "../ui/links.ts";
import { activity, type Protection } from "./condition.ts";
import { LoadTrail } from "./LoadTrail.tsx";
import { Meter, WearMeter, wearTone } from "./Meter.tsx";
import { hasLostFallback, type Standing, Urgency } from "./standing.ts";

const LONGEST_LARGE_NAME = 9;

export type TileDetail = "brief" | "full" | "trail";

export function Activity({ machine }: { machine: MachineBrief | null }) {
  const { tone, label, icon } = activity(machine);
  return (
    <span class={`activity ${tone}`}>
      <Icon name={icon} />
      <span>{label}</span>
    </span>
  );
}

export function Mode({ machine: { mode } }: { machine: MachineBrief }) {
  return (
    <span class="mode">
      <Icon name={mode === "armed" ? "lock" : "eye"} />
      {mode === "armed" ? "Armed" : "Observing"}
    </span>
  );
}

/** The verdict, unless something else puts the tile among the troubled. The verdict then stands beside that. */
function headline({ machine, verdict, unacknowledged: [newest, ...older] }: Standing): Protection {
  if (!machine || verdict.tone === "bad" || machine.operator_hold) return verdict;
  const trouble = (label: string, reason: string): Protection => ({
    tone: "warning",
    label,
    reason,
    outcome: verdict.label.replace(/ (now|only)$/, ""),
  });
  if (machine.control_alarm) return trouble("Control alarm", machine.control_alarm);
  if (newest) {
    const count = older.length > 0 ? `${older.length + 1} alarms are not acknowledged` : "Not acknowledged";
    return trouble(alarmTitle(newest), `${count}. ${moment(newest.time)}: ${newest.message}`);
  }
  return hasLostFallback(machine) ? trouble("No fallback stop", "The fallback stop does not answer.") : verdict;
}

export function Progress({ machine }: { machine: MachineBrief | null }) {
  const progress = machine?.progress ?? null;
  const secondsLeft = machine?.seconds_left ?? null;
  return (
    <span class="gauge done">
      <span class="row">
        <span>
          <b>{share(progress)}</b> {progress !== null && <small>done</small>}
        </span>
        {secondsLeft !== null && (
          <span>
            <b>{duration(secondsLeft)}</b> <small>left</small>
          </span>
        )}
      </span>
      <Meter filled={progress} />
    </span>
  );
}

function Gauges({ machine }: { machine: MachineBrief | null }) {
  const load = machine?.load ?? null;
  const tool = machine?.tools.find(({ number }) => number === machine.tool);
  const wear = machine?.wear ?? tool?.wear ?? null;
  const worn = tool && wearTone(tool);
  return (
    <span class="gauges">
      <span class="gauge">
        <span class="row">
          <small>Load</small> <b>{percent(load)}</b>
        </span>
        <Meter filled={load === null ? null : load / 100} />
      </span>
      <span class="gauge">
        <span class="row">
          <small>Wear</small>{" "}
          <b class={worn && `sign ${worn}`}>
            {worn && <Icon name={worn} />}
            {share(wear === null ? null : Math.max(0, wear))}
          </b>
        </span>
        <WearMeter tool={tool} />
      </span>
    </span>
  );
}

export interface TileProps {
  standing: Standing;
  detail: TileDetail;
  /** Only for another cell's machine: the address of that cell's dashboard, or null where it gives none. */
  dashboard?: string | null;
}

export function MachineTile({ standing, detail, dashboard }: TileProps) {
  const { name, machine, urgency } = standing;
  const units = useUnits();
  const verdict = headline(standing);
  const mode = machine && verdict.icon !== "eye" && <Mode machine={machine} />;
  const isSilent = !machine || machine.state === "offline";
  const looks = [detail, verdict.tone, urgency === Urgency.Look && "flagged", isSilent && "silent"];
  const href = dashboard === undefined ? machineLink(name) : linkAt(dashboard, machineLink(name));
  return (
    <a class={`tile ${looks.filter(Boolean).join(" ")}`} href={href}>
      <span class="tile-head">
        <span class="row">
          <strong class={name.length > LONGEST_LARGE_NAME ? "tile-name long" : "tile-name"}>{name}</strong>
          <Activity machine={machine} />
        </span>
        <span class="row">
          <span class="tile-verdict">
            <Icon name={verdict.icon ?? verdict.tone} />
            <span>{verdict.label}</span>
          </span>
          {detail !== "brief" && (verdict.outcome ? <span class="mode">{verdict.outcome}</span> : mode)}
        </span>
      </span>
      <span class="tile-body">
        {detail !== "brief" && (
          <>
            <span class="tile-note">{units.message(verdict.reason)}</span>
            <span class="row tile-job">
              <span>{machine?.program ?? (isSilent ? UNKNOWN : "No program")}</span>
              {typeof machine?.tool === "number" && <b>{toolName(machine.tool)}</b>}
            </span>
          </>
        )}
        <Progress machine={machine} />
        {detail !== "brief" && <Gauges machine={machine} />}
        {detail === "trail" && <LoadTrail name={name} now={machine?.time ?? null} />}
      </span>
    </a>
  );
}
