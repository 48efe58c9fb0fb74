import { MachineTile, type TileProps } from "./MachineTile.tsx";
import type { Standing } from "./standing.ts";

export function Tiles({ shown, ...look }: { shown: Standing[] } & Omit<TileProps, "standing">) {
  if (shown.length === 0) return null;
  return (
    <div class={`tiles of-${look.detail}`}>
      {shown.map((standing) => (
        <MachineTile key={standing.name} standing={standing} {...look} />
      ))}
    </div>
  );
}
