// Keeps the highest return of each bin. The grid is upside down, so a bird lies low in it, and a pit stands high.
import { BORDER } from '../../constraints/envelope.js';
import { significant } from '../../core/numbers.js';
import type { GridFilter, Judge } from '../filter.js';
import { FULL, LowestGrid, STEPS_A_METRE } from '../lowest-grid.js';

/** Bins of twice the spacing hold about four points. */
const BIN_SPACINGS = 2;
/** How many of a bin's highest returns may be noise before it is left empty. */
const DEPTH = 3;
/** A return is noise unless this many others, within this many bins, are no farther under it than `gapFor` allows. */
const [COMPANY, REACH] = [3, 3];
/** In metres. Treetops stand out more from wider bins. */
const gapFor = (bin: number): number => 1 + 2 * bin;
/** A pit is a bin where every pulse went through the canopy: this far under all its neighbours but `EXITS`. */
const pitFor = (bin: number): number => 0.5 + bin / 2;
const EXITS = 1;
const FEWEST_SEEN = 6;
const PIT = 2;
const [KEPT, UNDER, NOISE, IN_A_PIT] = [0, 1, 2, 3];

export const topFilter: GridFilter = {
  reasons: [
    { name: 'underTop', isStored: false },
    { name: 'highOutlier', isStored: true },
    { name: 'pit', isStored: true },
  ],
  keepsToBins: true,
  layOut: (spacing) => ({
    cell: significant(BIN_SPACINGS * spacing(0.5), 3) || 1,
    spacing: spacing(0.5),
    halo: DEPTH * REACH + 1 + BORDER,
    depth: DEPTH,
  }),
  judge(work) {
    const grid = new LowestGrid(work, -1);
    dropNoise(grid);
    markPits(grid);
    const judge: Judge = (x, y, z) => {
      const bin = grid.cellAt(x, y);
      if (grid.holds(bin, x, y, z)) return grid.flags[bin] & PIT ? IN_A_PIT : KEPT;
      return grid.heightOf(z) < grid.heights[bin] ? NOISE : UNDER;
    };
    const envelope = (column: number, row: number): number => {
      const bin = grid.cellNumbered(column, row);
      return bin >= 0 && grid.flags[bin] === FULL ? -Math.round(STEPS_A_METRE * grid.heights[bin]) : NaN;
    };
    return { judge, envelope };
  },
};

function dropNoise(grid: LowestGrid): void {
  const steps = grid.around(REACH);
  let bins: number[] = [];
  for (let bin = grid.start; bin < grid.end; bin++) if (grid.flags[bin] && isNoise(grid, bin, steps)) bins.push(bin);
  for (let rank = 1; rank <= DEPTH; rank++) {
    for (const bin of bins) grid.take(bin, rank);
    bins = bins.filter((bin) => grid.flags[bin] && isNoise(grid, bin, steps));
  }
}

function isNoise({ heights, cell }: LowestGrid, bin: number, steps: Int32Array): boolean {
  const limit = heights[bin] + gapFor(cell);
  let seen = 0;
  for (let i = 0, company = 0; i < steps.length; i++) {
    const height = heights[bin + steps[i]];
    if (height < limit && ++company === COMPANY) return false;
    if (height < Infinity) seen++;
  }
  return seen >= FEWEST_SEEN;
}

function markPits(grid: LowestGrid): void {
  const { heights, flags } = grid;
  const steps = grid.around(1);
  for (let bin = grid.start; bin < grid.end; bin++) {
    if (!flags[bin]) continue;
    const limit = heights[bin] - pitFor(grid.cell);
    let above = 0;
    for (let i = 0; i < steps.length; i++) if (heights[bin + steps[i]] < limit) above++;
    if (above >= steps.length - EXITS) flags[bin] |= PIT;
  }
}
