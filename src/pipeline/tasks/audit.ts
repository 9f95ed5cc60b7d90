import { countOf } from '../../geometry/points.js';
import { boundsOfSquare } from '../../geometry/squares.js';
import type { Model } from '../../methods/method.js';
import { bestLeads, type Lead } from '../../quality/extremes.js';
import { LEAF_POINTS, TreeBuilder } from '../../quality/tree-builder.js';
import type { LargestResidual } from '../../store/manifest.js';
import { writeSubtree } from '../../store/point-tree.js';
import { spareBuffer } from '../../store/spill.js';
import { fittedOf } from './context.js';
import { CROWDED, loadSquare, type SquareTask } from './squares.js';

export interface Audit {
  count: number;
  sum: number;
  sumOfSquares: number;
  largest: LargestResidual;
  /** Where the surface is highest and lowest among the points. */
  leads: Lead[];
}

const heights = new Float64Array(LEAF_POINTS);

/** Compares a square's points with the finished surface, and writes its part of the point tree. */
export async function audit(task: SquareTask & { model: Model }): Promise<Audit | typeof CROWDED> {
  const { place, root, square, model } = task;
  let overflowing = 0;
  const points = loadSquare(task, 3, 0, () => overflowing++);
  if (!points) return CROWDED;
  const result: Audit = {
    count: countOf(points),
    sum: 0,
    sumOfSquares: 0,
    largest: { x: NaN, y: NaN, residual: 0 },
    leads: [],
  };
  if (result.count === 0) return result;

  const { values } = points;
  const { field } = fittedOf(place, model);
  const leads: Lead[] = [];
  const builder = new TreeBuilder(spareBuffer(values.length), (leaf, { west, south, side }) => {
    const count = leaf.length / 3;
    field.evaluate({ values: leaf, stride: 3 }, 0, heights);
    let low = Infinity;
    let high = -Infinity;
    let sum = 0;
    let sumOfSquares = 0;
    let largest = 0;
    for (let i = 0; i < count; i++) {
      if (heights[i] < low) low = heights[i];
      if (heights[i] > high) high = heights[i];
      const residual = (heights[i] = leaf[3 * i + 2] - heights[i]);
      sum += residual;
      sumOfSquares += residual * residual;
      if (Math.abs(residual) > Math.abs(heights[largest])) largest = i;
    }
    result.sum += sum;
    result.sumOfSquares += sumOfSquares;
    if (leads.length === 0 || Math.abs(heights[largest]) > Math.abs(result.largest.residual)) {
      result.largest = { x: leaf[3 * largest], y: leaf[3 * largest + 1], residual: heights[largest] };
    }
    for (const z of [low, high]) leads.push({ box: [west, south, west + side, south + side], z });
    return heights.subarray(0, count);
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
