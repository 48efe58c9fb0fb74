// The other cells' alarms. An id counts only within its cell.
import { useState } from "preact/hooks";
import { AlarmRow } from "../alarms/AlarmRows.tsx";
import { alarmTitle, counted, stopOutcome } from "../alarms/words.ts";
import type { AlarmBrief } from "../api/types.ts";
import { moment } from "../ui/format.ts";
import { Button, Card, Notice } from "../ui/kit.ts";
import { alarmLink, linkAt } from "../ui/links.ts";
import { type CellView, useOtherCells } from "./state.ts";

const STOPS_SHOWN = 3;
const PAGE_SIZE = 20;

interface OtherAlarm {
  key: string;
  cell: CellView;
  alarm: AlarmBrief;
}

const isOpenStop = ({ level, acknowledged }: AlarmBrief) => level === "stop" && !acknowledged;
const weight = (alarm: AlarmBrief) => Number(isOpenStop(alarm)) + Number(!alarm.acknowledged);

/** Open stops, then open warnings, then the rest; each with the newest first. */
export function otherAlarms(cells: CellView[]): OtherAlarm[] {
  return cells
    .flatMap((cell) => cell.alarms.map((alarm) => ({ key: `${cell.id} ${alarm.id}`, cell, alarm })))
    .sort((a, b) => weight(b.alarm) - weight(a.alarm) || b.alarm.time - a.alarm.time);
}

export function OtherAlarmRows({ alarms, atFirst }: { alarms: OtherAlarm[]; atFirst: number }) {
  const [count, setCount] = useState(atFirst);
  return (
    <>
      <ol class="alarm-rows">
        {alarms.slice(0, count).map(({ key, cell, alarm }) => (
          <AlarmRow
            key={key}
            alarm={alarm}
            place={`${alarm.machine} in ${cell.label}`}
            href={linkAt(cell.url, alarmLink(alarm.id))}
            isStale={cell.state !== "live"}
          />
        ))}
      </ol>
      {alarms.length > count && (
        <div class="actions">
          <Button small onClick={() => setCount(count + PAGE_SIZE)}>
            More alarms
          </Button>
        </div>
      )}
    </>
  );
}

export function OtherAlarmsCard({ onlyOpen }: { onlyOpen: boolean }) {
  const alarms = otherAlarms(useOtherCells()).filter(({ alarm }) => !onlyOpen || !alarm.acknowledged);
  if (alarms.length === 0) return null;
  return (
    <Card title="In other cells">
      <p class="muted">Each is acknowledged on its own cell’s dashboard, which also has the older ones.</p>
      <OtherAlarmRows alarms={alarms} atFirst={PAGE_SIZE} />
    </Card>
  );
}

function OpenStop({ cell, alarm }: { cell: CellView; alarm: AlarmBrief }) {
  const href = linkAt(cell.url, alarmLink(alarm.id));
  return (
    <Notice tone="bad" label={`${alarmTitle(alarm)} on ${alarm.machine} in ${cell.label}.`}>
      {moment(alarm.time)}. {stopOutcome(alarm).label}. Not acknowledged{cell.state !== "live" && " when last heard"}.{" "}
      {href && <a href={href}>Open it there</a>}
    </Notice>
  );
}

/** Above the page, since their cells may be far down it. */
export function OpenStops() {
  const stops = otherAlarms(useOtherCells()).filter(({ alarm }) => isOpenStop(alarm));
  if (stops.length === 0) return null;
  const shown = stops.slice(0, stops.length > STOPS_SHOWN ? STOPS_SHOWN - 1 : STOPS_SHOWN);
  return (
    <section class="open-stops" aria-label="Open stops in other cells">
      {shown.map(({ key, cell, alarm }) => (
        <OpenStop key={key} cell={cell} alarm={alarm} />
      ))}
      {stops.length > shown.length && (
        <Notice tone="bad" label={`${counted(stops.length - shown.length, "more stop")} in other cells.`}>
          Not acknowledged. <a href="#/alarms?status=open">List them</a>
        </Notice>
      )}
    </section>
  );
}
