import { boxOf, countingTo, spanOf, squaredDistance, type Cloud } from '../cloud.js';
import { KdTree } from '../kd-tree.js';

/** Each grid is this much finer than the last. Small steps keep every beginning of the list evenly spread. */
const REFINEMENT = 2 ** 0.5;
/** A new point must be this many cells from those before it. */
const SEPARATION = 0.7;
const MOST_GRIDS = 100;

/**
 * The points' numbers, coarse to fine, in any dimension. Each cell of ever finer grids offers the point nearest its
 * centre, as in section 3 of Schaback, "Remarks on Meshless Local Construction of Surfaces".
 */
export function gridOrder(cloud: Cloud): Int32Array {
  const { dimension, count, at } = cloud;
  const [low] = boxOf(cloud);
  const tree = new KdTree(cloud);
  const order: number[] = [];
  /** The square of the distance to the nearest chosen point, if that is under the separation. */
  const clearances = new Float64Array(count).fill(Infinity);
  const offCentre = new Float64Array(count);
  let waiting = countingTo(count);
  for (let grid = 0, cell = spanOf(cloud); waiting.length > 0 && grid < MOST_GRIDS; grid++, cell /= REFINEMENT) {
    const isClear = (i: number): boolean => clearances[i] >= (SEPARATION * cell) ** 2;
    const offers = new Map<string, number>();
    for (const i of waiting.filter(isClear)) {
      let key = '';
      offCentre[i] = 0;
      for (let axis = 0; axis < dimension; axis++) {
        const place = (at[3 * i + axis] - low[axis]) / cell;
        key += `${Math.floor(place)},`;
        offCentre[i] += ((place % 1) - 0.5) ** 2;
      }
      if (!offers.has(key) || offCentre[i] < offCentre[offers.get(key)!]) offers.set(key, i);
    }
    for (const i of [...offers.values()].sort((a, b) => offCentre[a] - offCentre[b])) {
      if (!isClear(i)) continue;
      order.push(i);
      for (let k = 0, found = tree.within(at[3 * i], at[3 * i + 1], at[3 * i + 2], SEPARATION * cell); k < found; k++) {
        clearances[tree.ids[k]] = Math.min(clearances[tree.ids[k]], squaredDistance(at, i, tree.ids[k]));
      }
      clearances[i] = -1;
    }
    waiting = waiting.filter((i) => clearances[i] >= 0);
  }
  return Int32Array.from([...order, ...waiting]);
}
