import { countOf } from '../../geometry/points.js';
import type { Model } from '../../methods/method.js';
import { bestLeads, type Lead } from '../../quality/extremes.js';
import { TreeBuilder } from '../../quality/point-tree.js';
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

const places = new Float64Array(2 * 1024);
const heights = new Float64Array(1024);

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
  const [depth, column, row] = square;
  const scale = 2 ** depth / root.side;
  for (let at = 0; at < values.length; at += 3) {
    values[at] = (values[at] - root.west) * scale - column;
    values[at + 1] = (values[at + 1] - root.south) * scale - row;
  }
  const xOf = (share: number): number => root.west + (column + share) / scale;
  const yOf = (share: number): number => root.south + (row + share) / scale;
  const { field } = fittedOf(place, model);
  const leads: Lead[] = [];
  const builder = new TreeBuilder(spareBuffer(values.length), (leaf, x, y, side) => {
    const count = leaf.length / 3;
    for (let i = 0; i < count; i++) {
      places[2 * i] = xOf(leaf[3 * i]);
      places[2 * i + 1] = yOf(leaf[3 * i + 1]);
    }
    field.evaluate({ values: places.subarray(0, 2 * count), stride: 2 }, 0, heights);
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < count; i++) {
      if (heights[i] < low) low = heights[i];
      if (heights[i] > high) high = heights[i];
      const residual = (heights[i] = leaf[3 * i + 2] - heights[i]);
      result.sum += residual;
      result.sumOfSquares += residual * residual;
      if (!(Math.abs(residual) <= Math.abs(result.largest.residual)) || Number.isNaN(result.largest.x)) {
        result.largest = { x: places[2 * i], y: places[2 * i + 1], residual };
      }
    }
    for (const z of [low, high]) leads.push({ box: [xOf(x), yOf(y), xOf(x + side), yOf(y + side)], z });
    return heights.subarray(0, count);
  });
  builder.build(values, 1 + overflowing / result.count);
  await writeSubtree(place, square, builder.records);
  return { ...result, leads: [...bestLeads(leads, -1), ...bestLeads(leads, 1)] };
}
