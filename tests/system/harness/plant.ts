// The plant as a daemon tells of it, and other cells' reports written by hand from docs/plant.md.
import type { Plant } from "../../../web/src/plant/types.ts";
import type { Daemon } from "./daemon.ts";
import { until } from "./scope.ts";
import { protectedMachine } from "./scripted_shop.ts";

export const cellId = (number: number) => number.toString(16).padStart(16, "0");
export const reportTopic = (id: string) => `cutwatch/_cell/${id}/report`;

export function report(name: string, sequence: number, changes: object = {}): string {
  const usual = { version: 1, name, url: null, run: 1, sequence, time: 0, machines: [protectedMachine], alarms: [] };
  return JSON.stringify({ ...usual, ...changes });
}

export function untilPlant(daemon: Daemon, holds: (plant: Plant) => unknown): Promise<Plant> {
  return until(`the plant: ${String(holds)}`, async () => {
    const plant = await daemon.get<Plant>("/api/v1/plant");
    return Boolean(holds(plant)) && plant;
  });
}
