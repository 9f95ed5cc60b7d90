// Multipath and false matches leave points under the ground, which would otherwise be taken for it.
import type { LowestGrid } from '../lowest-grid.js';

/** In a cell of this many points, the ground is the lowest sheet: `SHEET_POINTS` within `SHEET` of each other. */
const MANY = 24;
const [SHEET, SHEET_POINTS] = [0.15, 3];
export const DEPTH_FOR_SHEETS = 6;

/** A point with fewer than `COMPANY` neighbours that are under `PIT` above it may be an outlier. */
const [PIT, COMPANY] = [1, 3];
const [NEAR_CELLS, FAR_CELLS] = [2, 8];
/** Ground that shows through leaves or glass has others at its own level, give or take this and a gentle slope. */
const [LEVEL, GENTLE] = [0.4, 0.1];
/** With fewer neighbours there is no telling. */
const FEWEST_SEEN = 8;

/** Among dense points, so many cells can have an outlier that they would vouch for each other. */
export function takeLowestSheets(grid: LowestGrid): void {
  for (let cell = grid.start; cell < grid.end; cell++) {
    if (grid.pointsIn(cell) < MANY) continue;
    for (let rank = 0; rank + SHEET_POINTS <= DEPTH_FOR_SHEETS; rank++) {
      if (grid.heightOfRank(cell, rank + SHEET_POINTS - 1) - grid.heightOfRank(cell, rank) > SHEET) continue;
      grid.take(cell, rank);
      break;
    }
  }
}

/** Empties the cells whose points lie low and alone. That can leave others alone, so it goes on until it finds none. */
export function dropLowOutliers(grid: LowestGrid): void {
  const [near, far] = [grid.around(NEAR_CELLS), grid.around(FAR_CELLS)];
  let suspects: number[] = [];
  for (let cell = grid.start; cell < grid.end; cell++)
    if (grid.flags[cell] && isPit(grid, cell, near)) suspects.push(cell);
  for (let count = Infinity; suspects.length < count;) {
    count = suspects.length;
    const alone = suspects.filter((cell) => isAlone(grid, cell, far));
    for (const cell of alone) grid.empty(cell);
    suspects = suspects.filter((cell) => grid.flags[cell]);
  }
}

function isPit({ heights }: LowestGrid, cell: number, steps: Int32Array): boolean {
  const limit = heights[cell] + PIT;
  for (let i = 0, company = 0; i < steps.length; i++)
    if (heights[cell + steps[i]] < limit && ++company === COMPANY) return false;
  return true;
}

/** A valley's floor has few at its level too, but it is not far under those around it. */
function isAlone(grid: LowestGrid, cell: number, steps: Int32Array): boolean {
  const { heights, flags } = grid;
  // prettier-ignore
  let seen = 0, company = 0, farAbove = 0;
  for (let i = 0; i < steps.length; i++) {
    const other = cell + steps[i];
    if (!flags[other]) continue;
    const rise = heights[other] - heights[cell];
    const slack = GENTLE * grid.distance(cell, other);
    if (Math.abs(rise) < LEVEL + slack && ++company === COMPANY) return false;
    if (++seen <= FEWEST_SEEN && rise > PIT + slack) farAbove++;
  }
  return seen > FEWEST_SEEN && farAbove > FEWEST_SEEN - COMPANY;
}
