import type { ToolWear } from "../api/types.ts";
import type { Tone } from "../ui/kit.ts";

interface Props {
  /** From 0 to 1; null leaves it empty. */
  filled: number | null;
  tone?: Tone;
  /** Where a limit is marked, from 0 to 1. */
  mark?: number;
}

const width = (share: number) => `${100 * Math.min(1, Math.max(0, share))}%`;

/** A bar that repeats a figure beside it, so screen readers skip it. */
export function Meter({ filled, tone, mark }: Props) {
  return (
    <span class={tone ? `meter toned ${tone}` : "meter"} aria-hidden="true">
      <span style={{ width: width(filled ?? 0) }} />
      {mark !== undefined && <i style={{ left: width(mark) }} />}
    </span>
  );
}

export function wearTone({ wear, wear_warn, wear_stop }: ToolWear): Tone | undefined {
  if (wear === null || wear < wear_warn) return undefined;
  return wear < wear_stop ? "warning" : "bad";
}

/** Full at the tool's limit, and marked where it is warned of. */
export function WearMeter({ tool }: { tool: ToolWear | undefined }) {
  if (!tool) return <Meter filled={null} />;
  const { wear, wear_warn, wear_stop } = tool;
  return <Meter filled={(wear ?? 0) / wear_stop} tone={wearTone(tool)} mark={wear_warn / wear_stop} />;
}
