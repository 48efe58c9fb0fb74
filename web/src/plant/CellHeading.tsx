import type { ComponentChildren } from "preact";
import type { Standing } from "../machines/standing.ts";
import { Tally } from "../machines/Tally.tsx";
import { Sign } from "../ui/kit.ts";
import type { CellView } from "./state.ts";
import { cellCondition } from "./words.ts";

export function OwnHeading({ name, all }: { name: string; all: Standing[] }) {
  return (
    <header class="cell-head">
      <h2>
        {name} <small>this cell</small>
      </h2>
      <Tally all={all} />
    </header>
  );
}

export function CellHeading({ cell, children }: { cell: CellView; children?: ComponentChildren }) {
  return (
    <header class="cell-head">
      <h2>{cell.label}</h2>
      {cell.state === "live" ? <Tally all={cell.standings} /> : <Sign {...cellCondition(cell)} />}
      {children}
    </header>
  );
}
