import { BLOCK_CELLS } from '../geometry/grid.js';
import { Cell } from './cell.js';
import { DX, DY, EAST, NORTH, SOUTH_DY, VALUE, WEST_DX } from './nodes.js';

const HALF = BLOCK_CELLS / 2;
const cell = new Cell();

/**
 * Writes into `fine` the same spline as one quarter of the block `coarse`, on cells of half the side. `east` and `north`
 * are 0 or 1. A number on a block's edge depends on that edge alone, so neighbours agree on it to the bit.
 */
export function refineQuarter(coarse: Float64Array, east: number, north: number, fine: Float64Array): void {
  const origin = HALF * (east * EAST + north * NORTH);
  for (let j = 0; j <= HALF; j++) {
    for (let i = 0; i <= HALF; i++) {
      const from = origin + i * EAST + j * NORTH;
      const to = 2 * (i * EAST + j * NORTH);
      fine[to + VALUE] = coarse[from + VALUE];
      fine[to + DX] = 0.5 * coarse[from + DX];
      fine[to + DY] = 0.5 * coarse[from + DY];
      if (i < HALF) splitEdge(coarse, from, fine, to, EAST, DX, DY, SOUTH_DY);
      if (j < HALF) splitEdge(coarse, from, fine, to, NORTH, DY, DX, WEST_DX);
    }
  }
  for (let j = 0; j < HALF; j++) {
    for (let i = 0; i < HALF; i++) {
      cell.load(coarse, origin + i * EAST + j * NORTH);
      fillCentre(cell.coefficients, fine, (2 * i + 1) * EAST + (2 * j + 1) * NORTH);
    }
  }
}

/** Along an edge the spline is one cubic, and the derivative across it one quadratic. */
function splitEdge(
  coarse: Float64Array,
  from: number,
  fine: Float64Array,
  to: number,
  step: number,
  along: number,
  across: number,
  acrossMiddle: number,
): void {
  const startValue = coarse[from + VALUE];
  const endValue = coarse[from + step + VALUE];
  const startAlong = coarse[from + along];
  const endAlong = coarse[from + step + along];
  const startAcross = coarse[from + across];
  const endAcross = coarse[from + step + across];
  const middleAcross = coarse[from + acrossMiddle];
  fine[to + step + VALUE] = 0.5 * (startValue + endValue) + 0.125 * (startAlong - endAlong);
  fine[to + step + along] = 0.75 * (endValue - startValue) - 0.125 * (startAlong + endAlong);
  fine[to + step + across] = 0.5 * middleAcross;
  fine[to + acrossMiddle] = 0.1875 * startAcross + 0.375 * middleAcross - 0.0625 * endAcross;
  fine[to + step + acrossMiddle] = 0.1875 * endAcross + 0.375 * middleAcross - 0.0625 * startAcross;
}

/** The node at a coarse cell's centre and the four edges that meet there, from the cell's coefficients `c`. */
function fillCentre(c: Float64Array, fine: Float64Array, centre: number): void {
  const dx = 0.75 * (c[15] - c[19]);
  const dy = 0.75 * (c[17] - c[13]);
  fine[centre + VALUE] = c[24];
  fine[centre + DX] = dx;
  fine[centre + DY] = dy;
  fine[centre - NORTH + WEST_DX] = 0.25 * (fine[centre - NORTH + DX] + dx) + 0.375 * (c[14] - c[12]);
  fine[centre + WEST_DX] = 0.25 * (fine[centre + NORTH + DX] + dx) + 0.375 * (c[16] - c[18]);
  fine[centre - EAST + SOUTH_DY] = 0.25 * (fine[centre - EAST + DY] + dy) + 0.375 * (c[18] - c[12]);
  fine[centre + SOUTH_DY] = 0.25 * (fine[centre + EAST + DY] + dy) + 0.375 * (c[16] - c[14]);
}
