import type { Bounds } from '../../core/bounds.js';
import type { Points } from '../../core/points.js';
import type { Model } from '../../methods/method.js';
import { boundsOfQuadrant, DEEPEST_QUADRANT, searchBounds } from '../../spatial/quadtree.js';
import type { LargestResidual } from '../../store/job.js';
import { TreeBuilder } from '../../store/point-tree/builder.js';
import { writeSubtree } from '../../store/point-tree/tree.js';
import { gatherQuadrant, leafHeights, takeResiduals } from '../../wasm/leaves.js';
import { CROWDED, MOST_POINTS, type QuadrantTask } from '../quadrants/load.js';
import { fittedOf, pointBuffer, spillOf } from '../task-files.js';
import { mostExtreme, type Extremum } from './extremes.js';

export interface Residuals {
  count: number;
  sum: number;
  sumOfSquares: number;
  largest: LargestResidual;
  /** Where the surface is highest and lowest among the points. */
  extrema: Extremum[];
}

/** The square's points, in the kernels' room, and how many more there are than it takes. */
function loadPoints({ folders, root, quadrant }: QuadrantTask): { values: Float64Array; overflowing: number } {
  let [filled, overflowing] = [0, 0];
  const add = (batch: Points): void => {
    const reached = gatherQuadrant(batch, root, quadrant, filled);
    filled = Math.min(reached, 3 * MOST_POINTS);
    overflowing += (reached - filled) / 3;
  };
  spillOf(folders, undefined).points(
    searchBounds(root, quadrant, 0),
    add,
    () => overflowing > 0 && quadrant[0] < DEEPEST_QUADRANT,
  );
  return { values: pointBuffer(filled), overflowing };
}

/** Compares a square's points with the finished surface, and writes its part of the point tree. */
export async function residuals(
  task: QuadrantTask & { model: Model; precision: number },
): Promise<Residuals | typeof CROWDED> {
  const { folders, root, quadrant, model } = task;
  const { values, overflowing } = loadPoints(task);
  if (overflowing > 0 && quadrant[0] < DEEPEST_QUADRANT) return CROWDED;
  const result: Residuals = {
    count: values.length / 3,
    sum: 0,
    sumOfSquares: 0,
    largest: { x: NaN, y: NaN, residual: 0 },
    extrema: [],
  };
  if (result.count === 0) return result;

  const { field } = fittedOf(folders, model);
  const extrema: Extremum[] = [];
  const heights = leafHeights();
  const builder = new TreeBuilder(task.precision, (leaf, { west, south, side }) => {
    field.evaluate({ values: leaf, stride: 3 }, 0, heights);
    const figures = takeResiduals(leaf);
    const [low, high, sum, largest] = [figures[0], figures[1], figures[2], figures[4]];
    result.sum += sum;
    result.sumOfSquares += figures[3];
    if (extrema.length === 0 || Math.abs(heights[largest]) > Math.abs(result.largest.residual)) {
      result.largest = { x: leaf[3 * largest], y: leaf[3 * largest + 1], residual: heights[largest] };
    }
    const box: Bounds = [west, south, west + side, south + side];
    extrema.push({ box, z: low }, { box, z: high });
    return { sum, largest: Math.abs(heights[largest]) };
  });
  const [west, south] = boundsOfQuadrant(root, quadrant);
  builder.build(
    values,
    { west, south, side: root.side / 2 ** quadrant[0], depth: quadrant[0] },
    1 + overflowing / result.count,
  );
  await writeSubtree(folders, quadrant, builder.records);
  return { ...result, extrema: [...mostExtreme(extrema, -1), ...mostExtreme(extrema, 1)] };
}
