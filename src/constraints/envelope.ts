// Keeps a surface model between the heights of the bins around each place, so that it cannot ring at a wall.
//
// A bin's corner has the range of the four bins that meet there, and the ranges are bilinear between corners. Those four
// points surround the corner, so a plane is never cut, and nor is any bin's own point.
import type { Adjustment } from './adjusted-field.js';

/** Bins along a block's side, and how many more it holds on each. */
export const [BLOCK_BINS, BORDER] = [32, 2];
export const BLOCK_SIDE = BLOCK_BINS + 2 * BORDER;
const CORNERS = BLOCK_BINS + 1;

/** The lowest and highest at each corner of a block, row by row. `heights` are NaN in empty bins, and a `metre` is in their unit. */
export function cornerRanges(heights: Float64Array, widest: [number, number], metre: number): Float64Array {
  const ranges = new Float64Array(2 * CORNERS ** 2);
  for (let corner = 0; corner < CORNERS ** 2; corner++) {
    const [column, row] = [(corner % CORNERS) + BORDER, Math.floor(corner / CORNERS) + BORDER];
    let [low, high] = [Infinity, -Infinity];
    let [reach, found] = [0, 0];
    while (reach < BORDER && found < 4) {
      [reach, found] = [reach + 1, 0];
      for (let j = row - reach; j < row + reach; j++) {
        for (let at = j * BLOCK_SIDE + column - reach, end = at + 2 * reach; at < end; at++) {
          if (heights[at] < low) low = heights[at];
          if (heights[at] > high) high = heights[at];
          if (!Number.isNaN(heights[at])) found++;
        }
      }
    }
    // Letting go gradually leaves no step at the edge of a void.
    const slack = metre * (1 - found / (2 * reach) ** 2) ** 3;
    ranges[2 * corner] = found > 0 ? Math.max(low - slack, Math.min(low, widest[0])) : widest[0];
    ranges[2 * corner + 1] = found > 0 ? Math.min(high + slack, Math.max(high, widest[1])) : widest[1];
  }
  return ranges;
}

/** `rangesOf` gives a block's corners, or nothing where there are no points. Views too coarse to ring are left alone. */
export function withinEnvelope(
  binsAUnit: number,
  rangesOf: (column: number, row: number) => Float64Array | undefined,
): Adjustment {
  let [lastColumn, lastRow] = [NaN, NaN];
  let ranges: Float64Array | undefined;
  const adjust = (x: number, y: number, z: number): number => {
    const u = x * binsAUnit;
    const v = y * binsAUnit;
    const column = Math.floor(u / BLOCK_BINS);
    const row = Math.floor(v / BLOCK_BINS);
    if (column !== lastColumn || row !== lastRow) [ranges, lastColumn, lastRow] = [rangesOf(column, row), column, row];
    if (!ranges) return z;
    const at = 2 * ((Math.floor(v) - row * BLOCK_BINS) * CORNERS + Math.floor(u) - column * BLOCK_BINS);
    const east = u - Math.floor(u);
    const north = v - Math.floor(v);
    return Math.min(Math.max(z, bilinear(ranges, at, east, north)), bilinear(ranges, at + 1, east, north));
  };
  return ({ cell }) => (cell * binsAUnit < 3 ? adjust : undefined);
}

function bilinear(ranges: Float64Array, at: number, east: number, north: number): number {
  const below = ranges[at] + east * (ranges[at + 2] - ranges[at]);
  const above = ranges[at + 2 * CORNERS] + east * (ranges[at + 2 * CORNERS + 2] - ranges[at + 2 * CORNERS]);
  return below + north * (above - below);
}
