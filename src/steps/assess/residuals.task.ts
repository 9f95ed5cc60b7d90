import { findVoidParts, type VoidPart, type VoidSearch } from '../../constraints/voids/find.js';
import type { Bounds } from '../../core/bounds.js';
import { pointsOf, XYZ, type Points } from '../../core/points.js';
import type { Model } from '../../methods/model.js';
import { boundsOfQuadrant, DEEPEST_QUADRANT, searchBounds } from '../../spatial/quadtree.js';
import type { LargestResidual, Shaping } from '../../store/job.js';
import { TreeBuilder } from '../../store/point-tree/builder.js';
import { writeSubtree } from '../../store/point-tree/tree.js';
import { deflatedMask, shapedField } from '../../store/shaping.js';
import { gatherQuadrant, leafHeights, takeResiduals } from '../../wasm/leaves.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { CROWDED, MOST_POINTS, type QuadrantTask } from '../quadrants/load.js';
import { fittedOf, packs, spillOf } from '../task-files.js';
import { mostExtreme, type Extremum } from './extremes.js';

interface ResidualsTask extends QuadrantTask, VoidSearch {
  model: Model;
  shaping: Shaping;
  /** To which the point tree keeps places. */
  precision: number;
}

export interface Residuals {
  count: number;
  sum: number;
  sumOfSquares: number;
  largest: LargestResidual;
  /** Where the surface is highest and lowest among the points. */
  extrema: Extremum[];
  voidParts: VoidPart[];
}

/** The quadrant's points, in the workspace, and how many more there are than it takes. */
function loadPoints(
  workspace: Workspace,
  { folders, root, quadrant }: QuadrantTask,
): { values: Float64Array; overflowing: number } {
  let [filled, overflowing] = [0, 0];
  const add = (batch: Points): void => {
    const reached = gatherQuadrant(workspace, batch, root, quadrant, filled);
    filled = Math.min(reached, 3 * MOST_POINTS);
    overflowing += (reached - filled) / 3;
  };
  spillOf(workspace, folders).points(
    searchBounds(root, quadrant, 0),
    add,
    () => overflowing > 0 && quadrant[0] < DEEPEST_QUADRANT,
  );
  return { values: workspace.doubles('points', filled), overflowing };
}

/** Compares a quadrant's points with the finished surface, and writes its part of the point tree. */
export function residuals(task: ResidualsTask): Promise<Residuals | typeof CROWDED> {
  return withWorkspace((workspace) => measure(workspace, task));
}

async function measure(workspace: Workspace, task: ResidualsTask): Promise<Residuals | typeof CROWDED> {
  const { folders, root, quadrant, model, shaping } = task;
  const { values, overflowing } = loadPoints(workspace, task);
  if (overflowing > 0 && quadrant[0] < DEEPEST_QUADRANT) return CROWDED;
  const fitted = fittedOf(folders, model).field();
  const voidParts = shaping.heldNear ? findVoidParts(task, pointsOf(values, XYZ), fitted) : [];
  const result: Residuals = {
    count: values.length / 3,
    sum: 0,
    sumOfSquares: 0,
    largest: { x: NaN, y: NaN, residual: 0 },
    extrema: [],
    voidParts: voidParts.map((part) => ({ ...part, mask: deflatedMask(part.mask) })),
  };
  if (result.count === 0) return result;

  for (let at = 2; shaping.isLog && at < values.length; at += 3) values[at] = Math.exp(values[at]);
  // At the points, holding the field changes next to nothing.
  const field = shapedField(packs, folders, fitted, model, task.spacing, { ...shaping, heldNear: undefined });
  const extrema: Extremum[] = [];
  const heights = leafHeights(workspace);
  const builder = new TreeBuilder(workspace, task.precision, (leaf, { west, south, side }) => {
    field.evaluate(pointsOf(leaf, XYZ), 0, heights);
    const figures = takeResiduals(workspace, leaf);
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
