// Fits tiles to a screen that nobody scrolls.
import type { TileDetail } from "./MachineTile.tsx";

export const MOST_WITH_TRAIL = 4;
export const MOST_IN_FULL = 24;

/** The room that a tile needs, with its gap, in its own ems. */
const TILE_EMS: Record<TileDetail, { width: number; height: number }> = {
  brief: { width: 13.5, height: 7.4 },
  full: { width: 22, height: 15.4 },
  trail: { width: 22, height: 20 },
};

export interface Grid {
  columns: number;
  rows: number;
  fontPx: number;
}

/** The grid that gives the largest text. */
export function fitTiles(count: number, detail: TileDetail, widthPx: number, heightPx: number): Grid {
  const tile = TILE_EMS[detail];
  let best: Grid = { columns: 1, rows: 1, fontPx: 0 };
  for (let columns = 1; columns <= count; columns++) {
    const rows = Math.ceil(count / columns);
    const fontPx = Math.min(widthPx / columns / tile.width, heightPx / rows / tile.height);
    if (fontPx > best.fontPx) best = { columns, rows, fontPx };
  }
  return best;
}

/** A panel's heading takes about this share of the screen's height. */
const HEADING_SHARE = 0.05;

/** The grid of equal panels that gives the largest text in the fullest of them. */
export function fitPanels(
  count: number,
  mostTiles: number,
  detail: TileDetail,
  widthPx: number,
  heightPx: number,
): Grid {
  let best: Grid = { columns: 1, rows: count, fontPx: 0 };
  for (let columns = 1; columns <= count; columns++) {
    const rows = Math.ceil(count / columns);
    const { fontPx } = fitTiles(mostTiles, detail, widthPx / columns, heightPx * (1 / rows - HEADING_SHARE));
    if (fontPx > best.fontPx) best = { columns, rows, fontPx };
  }
  return best;
}
