// How far another cell can be believed, in words.
import { duration } from "../ui/format.ts";
import type { Verdict } from "../ui/Sign.tsx";
import type { CellView } from "./state.ts";

const STATES: Record<CellView["state"], Verdict & { meaning: string }> = {
  live: { tone: "good", label: "Live", meaning: "" },
  waiting: { tone: "quiet", label: "Not heard yet", meaning: "Waiting for its next report." },
  silent: { tone: "warning", label: "Silent", meaning: "Its reports have stopped. Its machines may be unwatched." },
  offline: {
    tone: "warning",
    label: "Offline",
    meaning: "Its cutwatch is not running, or has lost the network. Its machines may be unwatched.",
  },
  no_broker: { tone: "warning", label: "Unknown", meaning: "There is no contact with the plant’s broker." },
  unasked: { tone: "warning", label: "Unknown", meaning: "This page has no fresh report." },
  conflict: {
    tone: "warning",
    label: "Two of this name",
    meaning: "Two copies of one computer report as this cell. Give each its own name in [mqtt].",
  },
  newer_version: { tone: "warning", label: "Cannot be read", meaning: "It runs a newer cutwatch. Update this one." },
};

export function cellCondition({ state, heard_seconds_ago: agoS }: CellView): Verdict & { meaning: string } {
  const condition = STATES[state];
  if (agoS === null || !["silent", "offline", "no_broker"].includes(state)) return condition;
  return { ...condition, meaning: `${condition.meaning} Last heard ${duration(agoS)} ago.` };
}
