// Several cells on one wall screen, each in a panel of its own.
import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { FittedTiles, useRoom } from "../machines/FittedTiles.tsx";
import { needsAttention, type Standing } from "../machines/standing.ts";
import { fitPanels } from "../machines/wall_layout.ts";
import { Icon } from "../ui/kit.ts";
import { CellHeading, OwnHeading } from "./CellHeading.tsx";
import type { CellView } from "./state.ts";
import { cellCondition } from "./words.ts";

const MOST_IN_FULL = 12;
/** Beyond this many no tile could be read from afar, so a panel shows only its cell's most troubled machines. */
const MOST_ON_SHOW = 100;
const MOST_TROUBLED = 4;

interface PanelProps {
  label: string;
  heading: ComponentChildren;
  all: Standing[];
  detail: "full" | "brief";
  onlyTroubled: boolean;
  /** In place of the tiles. */
  doubt?: string;
  dashboard?: string | null;
}

function Panel({ label, heading, all, detail, onlyTroubled, doubt, dashboard }: PanelProps) {
  const shown = onlyTroubled ? all.filter(needsAttention).slice(0, MOST_TROUBLED) : all;
  return (
    <section class="cell panel" aria-label={`Cell ${label}`}>
      {heading}
      {doubt || shown.length === 0 ? (
        <p class={doubt ? "panel-note silent" : "panel-note"}>
          <Icon name={doubt ? "offline" : "check"} />
          {doubt || "No machine needs attention"}
        </p>
      ) : (
        <FittedTiles shown={shown} detail={detail} dashboard={dashboard} places={onlyTroubled ? MOST_TROUBLED : 0} />
      )}
    </section>
  );
}

function OtherPanel({ cell, detail, onlyTroubled }: { cell: CellView } & Pick<PanelProps, "detail" | "onlyTroubled">) {
  return useMemo(
    () => (
      <Panel
        label={cell.label}
        heading={<CellHeading cell={cell} />}
        all={cell.standings}
        detail={detail}
        onlyTroubled={onlyTroubled}
        doubt={cellCondition(cell).meaning}
        dashboard={cell.url}
      />
    ),
    [cell, detail, onlyTroubled],
  );
}

export function PlantWall({ ownName, own, cells }: { ownName: string; own: Standing[]; cells: CellView[] }) {
  const [element, room] = useRoom();
  const counts = [...(own.length > 0 ? [own.length] : []), ...cells.map(({ machines }) => machines.length)];
  const total = counts.reduce((sum, count) => sum + count, 0);
  const onlyTroubled = total > MOST_ON_SHOW;
  const detail = total > MOST_IN_FULL ? "brief" : "full";
  const mostInOne = onlyTroubled ? MOST_TROUBLED : Math.max(...counts);
  const { columns, rows } = fitPanels(counts.length, mostInOne, detail, room.width, room.height);
  const gridTemplate = `repeat(${rows}, minmax(0, 1fr)) / repeat(${columns}, minmax(0, 1fr))`;
  return (
    <div ref={element} class={counts.length > 4 ? "panels many" : "panels"} style={{ gridTemplate }}>
      {own.length > 0 && (
        <Panel
          label={ownName}
          heading={<OwnHeading name={ownName} all={own} />}
          all={own}
          detail={detail}
          onlyTroubled={onlyTroubled}
        />
      )}
      {cells.map((cell) => (
        <OtherPanel key={cell.id} cell={cell} detail={detail} onlyTroubled={onlyTroubled} />
      ))}
    </div>
  );
}
