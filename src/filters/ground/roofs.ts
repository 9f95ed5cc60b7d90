// Segments of the ground that stand above all that is around them, or lie far under it.
import type { LowestGrid } from '../lowest-grid.js';
import { GROUND, GROUND_KINDS } from './flags.js';
import { segmentsOf, Walk, type Linking } from './segments.js';

const WIDEST_GAP = 40;
/** A wall drops by this, the side of a cell, and this share of the gap to the next ground. */
const [WALL, WALL_SLOPE] = [1, 0.1];
/** A roof has a wall at both ends of this share of the lines across it. One that the data's edge cuts counts for half. */
const ROOF_SHARE = 0.45;
/** Lines run aslant, so they may be longer than a roof is wide. */
const SLANT = 1.25;
/** A cluster of low outliers is no larger than this, and lies under the ground on this share of its sides. */
const [HOLLOW_AREA, HOLLOW_SHARE] = [150, 0.75];
const [HOLLOW_DEPTH, HOLLOW_SLOPE] = [3, 0.2];
/** A smaller segment may be a few outliers itself, so the search for a hollow passes over it. */
const FEWEST_TO_TRUST = 10;
/** Fewer outliers than this leave the opening room to pass them. */
const FEWEST_IN_A_CLUSTER = 4;
const CELLS_TRIED = 48;

export const smoothLinks = (grid: LowestGrid, flag: number): Linking => ({
  mask: flag,
  flags: flag,
  steps: grid.around(2),
  step: 0.5,
  slope: 0.3,
});

/** Takes away roofs too wide for the opening, and empties clusters of low outliers. Returns whether it found such a cluster. */
export function dropRoofsAndHollows(grid: LowestGrid, largestBuilding: number): boolean {
  const segments = segmentsOf(grid, smoothLinks(grid, GROUND));
  const labels = grid.scratch(Int32Array, 1);
  segments.forEach((cells, label) => {
    for (let i = 0; i < cells.length; i++) labels[cells[i]] = label;
  });
  const isOneSegment = (a: number, b: number): boolean => labels[a] === labels[b];
  const isDoubtful = (cell: number): boolean => segments[labels[cell]].length < FEWEST_TO_TRUST;
  const [direct, pastDoubts] = [undefined, isDoubtful].map(
    (ignored) => new Walk(grid, WIDEST_GAP, isOneSegment, ignored),
  );
  let hasHollows = false;
  // From the top, so that the tier below sees past the one above.
  for (const cells of segments.toSorted((a, b) => grid.heights[b[0]] - grid.heights[a[0]])) {
    const tried = spreadOver(cells);
    if (isRoof(direct, tried, grid.cell, SLANT * largestBuilding)) {
      for (const cell of cells) grid.flags[cell] &= ~GROUND_KINDS;
    } else if (cells.length * grid.cell ** 2 < HOLLOW_AREA && isHollow(pastDoubts, tried, grid.cell)) {
      for (const cell of cells) grid.empty(cell);
      hasHollows ||= cells.length >= FEWEST_IN_A_CLUSTER;
    }
  }
  return hasHollows;
}

function spreadOver(cells: Int32Array): Int32Array {
  if (cells.length <= CELLS_TRIED) return cells;
  return new Int32Array(CELLS_TRIED).map((_, i) => cells[Math.floor(((i + 0.5) * cells.length) / CELLS_TRIED)]);
}

function isRoof(walk: Walk, cells: Int32Array, side: number, longest: number): boolean {
  let raised = 0;
  const wallsMet = (): number =>
    Number.isNaN(walk.rise) ? 0 : -walk.rise > WALL + side + WALL_SLOPE * walk.gap ? 1 : -Infinity;
  for (const cell of cells) {
    for (const direction of walk.directions) {
      walk.go(cell, direction, 1, longest);
      const ahead = wallsMet();
      if (ahead < 0) continue;
      walk.go(cell, direction, -1, longest - walk.length);
      raised += Math.max(ahead + wallsMet(), 0) / 2;
    }
  }
  return raised > ROOF_SHARE * cells.length * walk.directions.length;
}

function isHollow(walk: Walk, cells: Int32Array, side: number): boolean {
  let spared = (1 - HOLLOW_SHARE) * 2 * cells.length * walk.directions.length;
  for (const cell of cells) {
    for (const direction of walk.directions) {
      for (const sign of [1, -1] as const) {
        walk.go(cell, direction, sign, Infinity);
        if (!(walk.rise > HOLLOW_DEPTH + side + HOLLOW_SLOPE * walk.gap) && --spared < 0) return false;
      }
    }
  }
  return true;
}
