// The JSON of docs/plant.md.
import type { AlarmBrief, MachineBrief } from "../api/types.ts";

export type CellState = "live" | "waiting" | "silent" | "offline" | "no_broker" | "conflict" | "newer_version";

export interface Cell {
  id: string;
  name: string;
  url: string | null;
  state: CellState;
  heard_seconds_ago: number | null;
  /** Each of these is left out where it has not changed since the revision that was asked with. */
  machines?: (MachineBrief | { name: string; state: null })[];
  alarms?: AlarmBrief[];
}

export interface Plant {
  id: string | null;
  name: string | null;
  connected: boolean;
  error: string | null;
  revision: number;
  warnings: { kind: string; message: string }[];
  cells: Cell[];
}
