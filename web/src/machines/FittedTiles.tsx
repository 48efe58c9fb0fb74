// Tiles that fill the room which they are given, with text as large as will fit.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { MachineTile, type TileProps } from "./MachineTile.tsx";
import type { Standing } from "./standing.ts";
import { fitTiles } from "./wall_layout.ts";

/** The size of the element that is given the reference. */
export function useRoom() {
  const element = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => entry && setRoom(entry.contentRect));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return [element, room] as const;
}

interface Props extends Omit<TileProps, "standing"> {
  shown: Standing[];
  /** Room is kept for this many, so that tiles keep their size as they come and go. */
  places?: number;
}

export function FittedTiles({ shown, places = 0, ...look }: Props) {
  const [element, room] = useRoom();
  const { columns, rows, fontPx } = fitTiles(Math.max(shown.length, places), look.detail, room.width, room.height);
  const gridTemplate = `repeat(${rows}, minmax(0, 1fr)) / repeat(${columns}, minmax(0, 1fr))`;
  return (
    <div ref={element} class={`fitted of-${look.detail}`} style={{ gridTemplate, fontSize: `${fontPx}px` }}>
      {fontPx > 0 && shown.map((standing) => <MachineTile key={standing.name} standing={standing} {...look} />)}
    </div>
  );
}
