import { squaredDistanceToBox } from '../../core/bounds.js';
import { hashOfPlace } from '../../core/hash.js';
import { countOf, PointList } from '../../core/points.js';
import { bucketIndex } from '../../spatial/box-index.js';
import { sourceOver } from '../../wasm/runs/buckets.js';
import type { Workspace } from '../../wasm/workspace.js';
import { withTests, type Trial } from './folds.js';

const DISCS = 16;
const BUCKETS_A_DISC = 10;
/** Near a disc's rim the fit lacks the points beyond. */
const TESTED_SHARE = 0.8;
const FEWEST_TESTS = 500;

/** A large trial's first fold, cut down to a few discs of a few thousand points, for a method that fits all it is given. */
export function croppedToDiscs(workspace: Workspace, trial: Trial): Trial {
  const [fold] = trial.folds;
  if (trial.isShared || !(fold?.trainBuckets.length > 1.5 * DISCS * BUCKETS_A_DISC)) return trial;
  const { train, trainBuckets, test } = fold;
  const { values, stride } = test;
  const index = bucketIndex(trainBuckets);
  const placeOf = (i: number): [number, number] => [values[i * stride], values[i * stride + 1]];
  const discs = Array.from({ length: countOf(test) }, (_, i) => ({ i, hash: hashOfPlace(...placeOf(i), 4) }))
    .filter(({ i }) => trial.isTypical[i])
    .sort((a, b) => a.hash - b.hash)
    .slice(0, DISCS)
    .map(({ i }) => placeOf(i))
    .map(([x, y]) => ({
      x,
      y,
      radius: Math.sqrt(squaredDistanceToBox(x, y, trainBuckets[index.neighbors(x, y, BUCKETS_A_DISC).at(-1)!].bounds)),
    }));
  const isIn = (x: number, y: number, share: number): boolean =>
    discs.some((disc) => (x - disc.x) ** 2 + (y - disc.y) ** 2 <= (share * disc.radius) ** 2);

  const kept = new PointList(test.columns);
  train([index.minX, index.minY, index.maxX, index.maxY], (batch) => {
    for (let at = 0; at < batch.values.length; at += stride) {
      if (isIn(batch.values[at], batch.values[at + 1], 1)) kept.add(batch.values, at);
    }
  });
  if (kept.count === 0) return trial;
  const { source, buckets } = sourceOver(workspace, kept.points);
  const isTested = (i: number): boolean => i < countOf(test) && isIn(...placeOf(i), TESTED_SHARE);
  const cropped = withTests({ ...trial, folds: [{ train: source, trainBuckets: buckets, test }] }, isTested);
  return cropped.weights.length < FEWEST_TESTS ? trial : cropped;
}
