// Finds the bare earth among the lowest point of each cell, and then keeps the points that lie on it. The opening is that
// of Pingel, Clarke and McBride's simple morphological filter. All lengths here are metres.
import { pad } from '../../core/bounds.js';
import { significant } from '../../core/numbers.js';
import { markOpened } from '../../wasm/morphology.js';
import type { Workspace } from '../../wasm/workspace.js';
import type { GridFilter } from '../filter.js';
import { FULL, LowestGrid } from '../lowest-grid.js';
import { GROUND } from './flags.js';
import { judgeBy } from './judge.js';
import { REACH } from './local-plane.js';
import { DEPTH_FOR_SHEETS, dropLowOutliers, takeLowestSheets } from './low-outliers.js';
import { prune } from './prune.js';
import { regain } from './regain.js';
import { dropRoofsAndHollows } from './roofs.js';
import { LARGEST_BUILDING, LOWEST_OBJECT } from './settings.js';

const SMALLEST_CELL = 1;
/** In cells. A larger building makes the cells larger. */
const [LEAST_HALO, MOST_HALO] = [40, 160];
/** An object is what an octagon up to this radius lowers by this share of its radius, or at the most by this much. */
const [WIDEST_OPENING, OPENING_SLOPE, SURE_FALL] = [28, 0.15, 3];
/** Ground may stand this far over its neighbours, or between sparse points this share of a cell. */
const [BUMP, BUMP_A_CELL] = [0.3, 0.1];

export const groundFilter: GridFilter = {
  reasons: [
    { name: 'object', isStored: true },
    { name: 'lowOutlier', isStored: true },
  ],
  layOut(spacing, { largestBuilding = LARGEST_BUILDING }) {
    const cell = significant(Math.max(SMALLEST_CELL, spacing(0.5), largestBuilding / MOST_HALO), 2);
    const halo = Math.max(Math.ceil(largestBuilding / cell), LEAST_HALO);
    return { cell, spacing: spacing(0.5), halo, depth: spacing(0.25) < cell / 4 ? DEPTH_FOR_SHEETS : 1 };
  },
  judge(work) {
    const { largestBuilding = LARGEST_BUILDING, lowestObject = LOWEST_OBJECT } = work.settings;
    const grid = new LowestGrid(work, 1);
    if (work.layout.depth > 1) takeLowestSheets(grid);
    dropLowOutliers(grid);
    // The ground around a cluster of outliers has been taken for an object, so it is looked for once more.
    for (let attempt = 0; attempt < 2; attempt++) {
      open(work.workspace, grid, Math.min(WIDEST_OPENING, largestBuilding / 2));
      if (!dropRoofsAndHollows(grid, largestBuilding)) break;
    }
    const [near, bump] = [
      pad(work.tile, 4 * REACH),
      Math.max((BUMP * lowestObject) / LOWEST_OBJECT, BUMP_A_CELL * grid.cell),
    ];
    // Roughness between the lowest points may be the ground's own only if the points are too sparse to show its shape.
    const doubt = Math.min(work.layout.spacing / grid.cell, 1) ** 2;
    prune(grid, near, bump, 1 + doubt);
    regain(grid);
    prune(grid, near, bump, 1 + doubt);
    return { judge: judgeBy(grid, lowestObject, 2 * doubt) };
  },
};

function open(workspace: Workspace, grid: LowestGrid, widest: number): void {
  const { flags, heights, cell: side } = grid;
  const grids = [0, 1, 2, 3, 4].map((which) => grid.scratch(Float32Array, which));
  const [opened] = grids;
  opened.set(heights);
  const mostFall = (radius: number): number => Math.min(OPENING_SLOPE * radius * side, Math.max(SURE_FALL, side));
  markOpened(workspace, grids, grid.width, widest / side + 0.5, mostFall);
  for (let cell = grid.start; cell < grid.end; cell++)
    if (flags[cell]) flags[cell] = opened[cell] > -Infinity ? FULL | GROUND : FULL;
}
