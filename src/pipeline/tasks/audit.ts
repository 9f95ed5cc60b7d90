import type { Bounds } from '../../geometry/bounds.js';
import type { Points } from '../../geometry/points.js';
import { boundsOfSquare, DEEPEST_SQUARE, searchBounds } from '../../geometry/squares.js';
import { gatherSquare, leafHeights, takeResiduals } from '../../kernels/leaves.js';
import type { Model } from '../../methods/method.js';
import { bestLeads, type Lead } from '../../quality/extremes.js';
import { TreeBuilder } from '../../quality/tree-builder.js';
import type { LargestResidual } from '../../store/manifest.js';
import { writeSubtree } from '../../store/point-tree.js';
import { fittedOf, pointBuffer, spillOf } from './context.js';
import { CROWDED, MOST_POINTS, type SquareTask } from './squares.js';

export interface Audit {
  count: number;
  sum: number;
  sumOfSquares: number;
  largest: LargestResidual;
  /** Where the surface is highest and lowest among the points. */
  leads: Lead[];
}

/** The square's points, in the kernels' room, and how many more there are than it takes. */
function loadPoints({ place, root, square }: SquareTask): { values: Float64Array; overflowing: number } {
  let [filled, overflowing] = [0, 0];
  const add = (batch: Points): void => {
    const reached = gatherSquare(batch, root, square, filled);
    filled = Math.min(reached, 3 * MOST_POINTS);
    overflowing += (reached - filled) / 3;
  };
  spillOf(place, undefined).points(
    searchBounds(root, square, 0),
    add,
    () => overflowing > 0 && square[0] < DEEPEST_SQUARE,
  );
  return { values: pointBuffer(filled), overflowing };
}

/** Compares a square's points with the finished surface, and writes its part of the point tree. */
export async function audit(task: SquareTask & { model: Model; precision: number }): Promise<Audit | typeof CROWDED> {
  const { place, root, square, model } = task;
  const { values, overflowing } = loadPoints(task);
  if (overflowing > 0 && square[0] < DEEPEST_SQUARE) return CROWDED;
  const result: Audit = {
    count: values.length / 3,
    sum: 0,
    sumOfSquares: 0,
    largest: { x: NaN, y: NaN, residual: 0 },
    leads: [],
  };
  if (result.count === 0) return result;

  const { field } = fittedOf(place, model);
  const leads: Lead[] = [];
  const heights = leafHeights();
  const builder = new TreeBuilder(task.precision, (leaf, { west, south, side }) => {
    field.evaluate({ values: leaf, stride: 3 }, 0, heights);
    const figures = takeResiduals(leaf);
    const [low, high, sum, largest] = [figures[0], figures[1], figures[2], figures[4]];
    result.sum += sum;
    result.sumOfSquares += figures[3];
    if (leads.length === 0 || Math.abs(heights[largest]) > Math.abs(result.largest.residual)) {
      result.largest = { x: leaf[3 * largest], y: leaf[3 * largest + 1], residual: heights[largest] };
    }
    const box: Bounds = [west, south, west + side, south + side];
    leads.push({ box, z: low }, { box, z: high });
    return { sum, largest: Math.abs(heights[largest]) };
  });
  const [west, south] = boundsOfSquare(root, square);
  builder.build(
    values,
    { west, south, side: root.side / 2 ** square[0], depth: square[0] },
    1 + overflowing / result.count,
  );
  await writeSubtree(place, square, builder.records);
  return { ...result, leads: [...bestLeads(leads, -1), ...bestLeads(leads, 1)] };
}
