// The plant's other cells on the shop's page. They can be looked at; each is worked from its own dashboard.
import { useMemo, useState } from "preact/hooks";
import { matches, needsAttention } from "../machines/standing.ts";
import { Tiles } from "../machines/Tiles.tsx";
import { MOST_IN_FULL } from "../machines/wall_layout.ts";
import { Button, Card, LinkButton, Notice } from "../ui/kit.ts";
import { CellHeading } from "./CellHeading.tsx";
import { OtherAlarmRows, otherAlarms } from "./OtherAlarms.tsx";
import type { CellView } from "./state.ts";
import { cellCondition } from "./words.ts";

/** In a larger plant a cell shows only its troubled machines until it is opened. */
const MOST_UNFOLDED = 120;
const FEWEST_TO_FOLD = 7;
const MOST_TROUBLED_IN_FULL = 6;
const ALARMS_SHOWN = 3;

type Room = "full" | "brief" | "folded";

function CellTiles({ cell, wanted, room }: { cell: CellView; wanted: string; room: Room }) {
  const [isOpen, setOpen] = useState(false);
  const shown = cell.standings.filter((standing) => matches(standing, wanted));
  const troubled = cell.state === "live" ? shown.filter(needsAttention).slice(0, MOST_TROUBLED_IN_FULL) : [];
  const inFull = room === "full" && cell.state === "live" ? shown : troubled;
  const rest = shown.slice(inFull.length);
  const canFold = room === "folded" && !wanted && rest.length >= FEWEST_TO_FOLD;
  return (
    <>
      <Tiles shown={inFull} detail="full" dashboard={cell.url} />
      {(!canFold || isOpen) && <Tiles shown={rest} detail="brief" dashboard={cell.url} />}
      {canFold && (
        <div class="actions">
          <Button small onClick={() => setOpen(!isOpen)}>
            {isOpen ? "Show fewer" : `Show all ${shown.length} machines`}
          </Button>
        </div>
      )}
    </>
  );
}

function OtherCell({ cell, wanted, room }: { cell: CellView; wanted: string; room: Room }) {
  // The shop's page renders ten times a second, and a cell changes far less often.
  return useMemo(() => {
    if (wanted && !cell.standings.some((standing) => matches(standing, wanted))) return null;
    const { tone, meaning } = cellCondition(cell);
    const alarms = otherAlarms([cell]).filter(({ alarm }) => room !== "folded" || !alarm.acknowledged);
    return (
      <section class="cell stack" aria-label={`Cell ${cell.label}`}>
        <CellHeading cell={cell}>
          {cell.url && (
            <LinkButton small href={`${cell.url}/`} label={`Open the dashboard of ${cell.label}`}>
              Its dashboard
            </LinkButton>
          )}
        </CellHeading>
        {meaning && (
          <Notice tone={tone} label="Nothing here is live.">
            {meaning}
          </Notice>
        )}
        <CellTiles cell={cell} wanted={wanted} room={room} />
        {!wanted && alarms.length > 0 && (
          <Card>
            <OtherAlarmRows alarms={alarms} atFirst={ALARMS_SHOWN} />
          </Card>
        )}
      </section>
    );
  }, [cell, wanted, room]);
}

/** `wanted` is the search, in lower case. `machineCount` is the whole plant's. */
export function OtherCells(props: { cells: CellView[]; wanted: string; machineCount: number }) {
  const { cells, wanted, machineCount } = props;
  const room = machineCount <= MOST_IN_FULL ? "full" : machineCount <= MOST_UNFOLDED ? "brief" : "folded";
  return (
    <>
      {cells.map((cell) => (
        <OtherCell key={cell.id} cell={cell} wanted={wanted} room={room} />
      ))}
    </>
  );
}
