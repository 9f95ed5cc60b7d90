// Tells whether a point lies on the ground that was found.
import type { Judge } from '../filter.js';
import type { LowestGrid } from '../lowest-grid.js';
import { GROUND } from './flags.js';
import { LocalPlane, REACH, withItself } from './local-plane.js';

/** A point may be off its plane by the lowest object, some of the misfit, and this much for each unit of slope. */
const SLACK_A_SLOPE = 0.3;
/** A plane with this misfit may straddle a cliff, so a point up to this many misfits over it may be on the brink. */
const [CLIFF, CLIFF_MISFITS] = [0.3, 8];
const PLANE_POINTS = 8;
/** The side of a patch is 2 to this power, in cells. */
const PATCH_SHIFT = 2;
const [KEPT, OBJECT, LOW] = [0, 1, 2];

export function judgeBy(grid: LowestGrid, lowestObject: number, misfits: number): Judge {
  const { flags, heights } = grid;
  const plane = new LocalPlane(grid, withItself(grid, REACH), PLANE_POINTS);
  const upperSide = new LocalPlane(grid, withItself(grid, 2), PLANE_POINTS, true);
  const ceilingAt = ceilingOver(grid);
  const headroom = lowestObject + grid.cell;
  return (x, y, z) => {
    const cell = grid.cellAt(x, y);
    const height = grid.heightOf(z);
    if (flags[cell] & GROUND && Math.abs(height - heights[cell]) < lowestObject / 2) return KEPT;
    const isUnfitted =
      height > ceilingAt(cell) + headroom || plane.fit(cell, grid.eastOf(x), grid.northOf(y), height) < 3;
    if (isUnfitted) return height < heights[cell] && heights[cell] < Infinity ? LOW : OBJECT;
    const rise = height - plane.height;
    const slack = lowestObject + SLACK_A_SLOPE * plane.slope;
    if (rise < 0) return -rise < slack + 2 * plane.misfit ? KEPT : LOW;
    if (rise < slack + misfits * plane.misfit) return KEPT;
    if (plane.misfit < CLIFF || rise > CLIFF_MISFITS * plane.misfit) return OBJECT;
    const isFitted = upperSide.fit(cell, grid.eastOf(x), grid.northOf(y), height) > 3;
    return isFitted && Math.abs(height - upperSide.height) + 2 * upperSide.misfit < lowestObject ? KEPT : OBJECT;
  };
}

/** Gives the highest ground in a cell's patch and those around it. Most objects are far above that, and need no plane. */
function ceilingOver({ flags, heights, width, start, end, count }: LowestGrid): (cell: number) => number {
  const across = (width >> PATCH_SHIFT) + 1;
  const patchOf = (cell: number): number => {
    const row = (cell / width) | 0;
    return (row >> PATCH_SHIFT) * across + ((cell - row * width) >> PATCH_SHIFT);
  };
  let highest = new Float32Array(patchOf(count - 1) + across).fill(-Infinity);
  for (let cell = start; cell < end; cell++)
    if (flags[cell] & GROUND && heights[cell] > highest[patchOf(cell)]) highest[patchOf(cell)] = heights[cell];
  for (const step of [1, across])
    highest = highest.map((own, patch, all) => Math.max(own, all[patch - step] ?? own, all[patch + step] ?? own));
  return (cell) => highest[patchOf(cell)];
}
