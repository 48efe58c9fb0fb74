import type { AlarmBrief } from "../api/types.ts";
import { useUnits } from "../state/preferences.ts";
import { moment } from "../ui/format.ts";
import { Icon, Sign } from "../ui/kit.ts";
import { alarmLink } from "../ui/links.ts";
import { alarmMessage, alarmTitle, stopOutcome } from "./words.ts";

function Standing({ alarm, isStale }: { alarm: AlarmBrief; isStale: boolean }) {
  if (alarm.false_alarm) return <span class="muted">False alarm{alarm.note && `: ${alarm.note}`}</span>;
  if (alarm.acknowledged) return <span class="muted">Acknowledged by {alarm.acknowledged.by}</span>;
  return <strong class="alarm-open">Not acknowledged{isStale && " when last heard"}</strong>;
}

interface RowProps {
  alarm: AlarmBrief;
  /** Where it happened, unless the page says so already. */
  place?: string;
  href?: string;
  /** It may have been acknowledged since. */
  isStale?: boolean;
}

export function AlarmRow({ alarm, place, href, isStale = false }: RowProps) {
  const units = useUnits();
  const tone = alarm.level === "stop" ? "bad" : "warning";
  return (
    <li>
      <a class="alarm-row" href={href}>
        <span class={`sign ${alarm.false_alarm ? "quiet" : tone}`}>
          <Icon name={tone} />
        </span>
        <span class="alarm-text">
          <span>
            <strong>
              {alarmTitle(alarm)}
              {place && ` on ${place}`}
            </strong>{" "}
            <span class="muted">{[moment(alarm.time), alarm.program].filter(Boolean).join(" · ")}</span>
          </span>
          <span>{alarmMessage(alarm, units)}</span>
        </span>
        <span class="alarm-state">
          <Sign {...stopOutcome(alarm)} />
          <Standing alarm={alarm} isStale={isStale} />
        </span>
      </a>
    </li>
  );
}

/** Each leads to its alarm's page. */
export function AlarmRows({ alarms, namesMachine = true }: { alarms: AlarmBrief[]; namesMachine?: boolean }) {
  return (
    <ol class="alarm-rows">
      {alarms.map((alarm) => (
        <AlarmRow
          key={alarm.id}
          alarm={alarm}
          place={namesMachine ? alarm.machine : undefined}
          href={alarmLink(alarm.id)}
        />
      ))}
    </ol>
  );
}
