// On a slope, an opening misses undergrowth, and outliers find company downhill. Both stand out from a plane.
import type { Bounds } from '../../core/bounds.js';
import type { LowestGrid } from '../lowest-grid.js';
import { DOOMED, GROUND, GROUND_KINDS, SETTLED } from './flags.js';
import { LocalPlane, REACH } from './local-plane.js';

/** Ground may lie this far under the plane of its neighbours, and a cell's side, and this many of their misfits. */
const [DENT, DENT_MISFITS] = [1, 4];
const PLANE_POINTS = 12;

/** Takes away the ground that stands over its neighbours' plane by more than `bump` and `misfits` of their misfit. */
export function prune(grid: LowestGrid, cells: Bounds, bump: number, misfits: number): void {
  const { flags, heights } = grid;
  const plane = new LocalPlane(grid, grid.around(REACH), PLANE_POINTS);
  const beside = grid.around(1);
  grid.forEachIn(cells, (cell) => {
    if ((flags[cell] & (GROUND | SETTLED)) !== GROUND) return;
    const isLevel = isLevelWith(grid, cell, beside, bump / 2);
    if (!isLevel && plane.fitAt(cell) <= 3) return;
    const rise = isLevel ? 0 : heights[cell] - plane.height;
    if (Math.abs(rise) < bump / 2) flags[cell] |= SETTLED;
    else if (rise > bump + misfits * plane.misfit || -rise > DENT + grid.cell + DENT_MISFITS * plane.misfit)
      flags[cell] |= DOOMED;
  });
  for (let cell = grid.start; cell < grid.end; cell++) if (flags[cell] & DOOMED) flags[cell] &= ~GROUND_KINDS & ~DOOMED;
}

/** Most ground is so near the mean of that beside it that it needs no plane. */
function isLevelWith({ flags, heights }: LowestGrid, cell: number, steps: Int32Array, within: number): boolean {
  let count = 0;
  let sum = 0;
  for (let i = 0; i < steps.length; i++) {
    if (!(flags[cell + steps[i]] & GROUND)) continue;
    sum += heights[cell + steps[i]] - heights[cell];
    count++;
  }
  return count >= 3 && Math.abs(sum) < within * count;
}
