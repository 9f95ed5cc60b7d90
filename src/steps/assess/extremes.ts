// A multistart grid search for the surface's lowest and highest values.
import type { Bounds } from '../../core/bounds.js';
import { pointsOf, XY, type Points } from '../../core/points.js';

const WHOLE_SIDE = 160;
const LOCAL_SIDE = 12;
const STARTS = 8;
const ZOOMS = 3;

/** A box, and the height that it is known to reach. */
export interface Extremum {
  box: Bounds;
  z: number;
}

/** Writes the height at each place, or NaN. */
type Heights = (places: Points, heights: Float64Array) => void;

export function centresOf([west, south]: Bounds, side: number, width: number, height: number): Float64Array {
  const values = new Float64Array(2 * side * side);
  for (let i = 0; i < side * side; i++) {
    values[2 * i] = west + ((i % side) + 0.5) * width;
    values[2 * i + 1] = south + (Math.floor(i / side) + 0.5) * height;
  }
  return values;
}

function numbersBeyond(heights: Float64Array, low: number, high: number): number[] {
  const numbers: number[] = [];
  for (let i = 0; i < heights.length; i++) if (heights[i] <= low || heights[i] >= high) numbers.push(i);
  return numbers;
}

/** The highest and lowest few squares of a grid. */
function gridOver(bounds: Bounds, side: number, heightsAt: Heights): Extremum[] {
  const [width, height] = [(bounds[2] - bounds[0]) / side, (bounds[3] - bounds[1]) / side];
  const values = centresOf(bounds, side, width, height);
  const heights = new Float64Array(side * side);
  heightsAt(pointsOf(values, XY), heights);
  // NaN sorts last.
  const sorted = heights.toSorted();
  const count = sorted.findLastIndex((z) => !Number.isNaN(z)) + 1;
  const [low, high] = count < STARTS ? [Infinity, -Infinity] : [sorted[STARTS - 1], sorted[count - STARTS]];
  return numbersBeyond(heights, low, high).map((i) => {
    const [x, y] = [values[2 * i], values[2 * i + 1]];
    return { box: [x - width, y - height, x + width, y + height], z: heights[i] };
  });
}

/** The highest few, or with a `sign` of -1 the lowest. */
export function mostExtreme(extrema: Extremum[], sign: number): Extremum[] {
  return extrema.toSorted((a, b) => sign * (b.z - a.z)).slice(0, STARTS);
}

/**
 * The lowest and highest that a search of bounded cost finds the surface to go. It looks closer and closer around
 * `extrema`, where the surface is extreme among the points, and around the extremes of a grid, which sees into the voids.
 */
export function searchRange(
  bounds: Bounds,
  extrema: Extremum[],
  heightsAt: Heights,
  roughHeightsAt: Heights,
): [number, number] {
  const overview = gridOver(bounds, WHOLE_SIDE, roughHeightsAt);
  const [low, high] = [-1, 1].map((sign) => {
    const found = mostExtreme(extrema, sign);
    let boxes = [...found, ...mostExtreme(overview, sign)].map(({ box }) => box);
    for (let zoom = 0; zoom < ZOOMS; zoom++) {
      const best = boxes.flatMap((box) => mostExtreme(gridOver(box, LOCAL_SIDE, heightsAt), sign).slice(0, 1));
      found.push(...best);
      boxes = best.map(({ box }) => box);
    }
    return mostExtreme(found, sign)[0].z;
  });
  return [low, high];
}
