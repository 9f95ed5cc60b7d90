import type { Workspace } from './workspace.js';

type Spread = (from: number, to: number, cells: number, a: number, b: number) => void;

interface Routines {
  erode: Spread;
  dilate: Spread;
  copyWhere(from: number, to: number, cells: number, mask: number): void;
  markFalls(next: number, last: number, cells: number, most: number): void;
}

/** A cell and the four that lie `reach` cells from it, along the axes or the diagonals. In turn they add up to an octagon. */
interface Stencil {
  reach: number;
  isDiagonal: boolean;
}

/** After a square of 3 x 3 cells, these bring the radius to 2, 3, 4, 6, 8, 11, 14, 18, 23 and 28. */
const OCTAGON: Stencil[] = [1, 1, -1, 2, -2, 3, -3, 4, 5, -5].map((step) => ({
  reach: Math.abs(step),
  isDiagonal: step < 0,
}));

/** A grid must have this many empty rows and columns on each side, so that nothing spreads around its edges. */
export const MARGIN = 16;

/**
 * Progressive opening: opens the heights with ever wider octagons, and makes them minus infinity where one lowers them
 * by more than `mostFall` of its radius from the last. An empty cell is infinite, and an octagon is centred only beside a
 * full one. All the grids are in the workspace, and of one size.
 */
export function markOpened(
  workspace: Workspace,
  [heights, near, eroded, ...spares]: Float32Array[],
  width: number,
  widest: number,
  mostFall: (radius: number) => number,
): void {
  const routines = workspace.routines<Routines>();
  const skipped = Math.max(...OCTAGON.map(({ reach }) => reach)) * (width + 1);
  const [cells, start] = [heights.length - 2 * skipped - 4, (grid: Float32Array) => grid.byteOffset + 4 * skipped];
  const offsets: [number, number][] = [
    [1, 1],
    [width, width],
  ];
  eroded.fill(Infinity);
  near.fill(Infinity);
  routines.erode(start(heights), start(eroded), cells, ...offsets[0]);
  routines.erode(start(eroded), start(near), cells, ...offsets[1]);
  eroded.set(near);
  for (const spare of spares) spare.fill(-Infinity);
  let radius = 1;
  for (const next of OCTAGON.concat({ reach: Infinity, isDiagonal: false })) {
    routines.copyWhere(start(eroded), start(spares[0]), cells, start(near));
    for (const [a, b] of offsets) {
      routines.dilate(start(spares[0]), start(spares[1]), cells, a, b);
      spares.reverse();
    }
    routines.markFalls(start(spares[0]), start(heights), cells, mostFall(radius));
    const { reach, isDiagonal } = next;
    if ((radius += reach) > widest) return;
    offsets.push(isDiagonal ? [reach * (width + 1), reach * (width - 1)] : [reach, reach * width]);
    routines.erode(start(eroded), start(spares[0]), cells, ...offsets.at(-1)!);
    eroded.set(spares[0].subarray(skipped, skipped + cells), skipped);
  }
}
