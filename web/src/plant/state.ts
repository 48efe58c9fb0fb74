// What the page knows of the plant's other cells. It asks each second for what has changed.
import { request } from "../api/client.ts";
import type { AlarmBrief } from "../api/types.ts";
import { type Standing, standings } from "../machines/standing.ts";
import { isExposed } from "../state/shop.ts";
import { Store, useStore } from "../state/store.ts";
import type { Cell, CellState, Plant } from "./types.ts";

const POLL_MS = 1000;
const ANSWER_LIMIT_MS = 4000;
const ID_DIGITS_SHOWN = 4;

export interface CellView extends Omit<Cell, "state"> {
  /** Its name, with a part of its id where another has the same. */
  label: string;
  /** "unasked" while this page cannot reach its own cutwatch. */
  state: CellState | "unasked";
  machines: NonNullable<Cell["machines"]>;
  /** Newest first. */
  alarms: AlarmBrief[];
  standings: Standing[];
  /** By machine, when it was first seen to run unprotected. */
  exposedSinceMs: Map<string, number>;
}

export interface PlantView extends Omit<Plant, "cells"> {
  cells: CellView[];
}

const plant = new Store<PlantView | null>(null);
const NO_CELLS: CellView[] = [];

/** Null where the daemon is in no plant. */
export const usePlant = () => useStore(plant);
export const useOtherCells = () => usePlant()?.cells ?? NO_CELLS;

function judged(cell: Omit<CellView, "standings">): CellView {
  const nowMs = performance.now();
  const exposedSinceMs = new Map<string, number>();
  const views = cell.machines.map((machine) => {
    const live = cell.state === "live" && machine.state !== null ? machine : null;
    if (live && isExposed(live)) exposedSinceMs.set(live.name, cell.exposedSinceMs.get(live.name) ?? nowMs);
    return { name: machine.name, live, unprotectedMs: nowMs - (exposedSinceMs.get(machine.name) ?? nowMs) };
  });
  return { ...cell, exposedSinceMs, standings: standings(views, cell.alarms) };
}

function merged(reply: Plant, earlier: CellView[]): PlantView {
  const names = [reply.name, ...reply.cells.map(({ name }) => name)];
  const cells = reply.cells.map((cell) => {
    const known = earlier.find(({ id }) => id === cell.id);
    const isShared = names.indexOf(cell.name) !== names.lastIndexOf(cell.name);
    const label = isShared ? `${cell.name} (${cell.id.slice(0, ID_DIGITS_SHOWN)})` : cell.name;
    if (known && !cell.machines && known.state === cell.state && known.label === label) return known;
    return judged({
      ...cell,
      label,
      machines: cell.machines ?? known?.machines ?? [],
      alarms: cell.alarms?.sort((a, b) => b.id - a.id) ?? known?.alarms ?? [],
      exposedSinceMs: known?.exposedSinceMs ?? new Map<string, number>(),
    });
  });
  return { ...reply, cells };
}

function doubt(): void {
  const known = plant.value;
  if (known) plant.set({ ...known, cells: known.cells.map((cell) => judged({ ...cell, state: "unasked" })) });
}

export function leavePlant(): void {
  plant.set(null);
}

/** Until the returned function is called. From then on no cell passes for live. */
export function followPlant(): () => void {
  let isWanted = true;
  let since = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const poll = async () => {
    timer = setTimeout(doubt, ANSWER_LIMIT_MS);
    const reply = await request<Plant>("GET", `plant?since=${since}`).catch(() => null);
    if (!isWanted) return;
    clearTimeout(timer);
    timer = setTimeout(() => void poll(), POLL_MS);
    since = reply?.revision ?? 0;
    if (reply) plant.set(merged(reply, plant.value?.cells ?? []));
    else doubt();
  };
  void poll();
  return () => {
    isWanted = false;
    clearTimeout(timer);
    doubt();
  };
}
