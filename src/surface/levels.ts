import { cellSize, type Grid } from '../core/grid.js';

/** The level whose cells are nearest in size to a pixel, which therefore does not alias. */
export function levelForPixel(levels: Grid & { topLevel: number }, pixel: number): number {
  let level = 0;
  while (level < levels.topLevel && cellSize(levels, level) * Math.SQRT2 < pixel) level++;
  return level;
}
