// q, Q and ρ: sections 1 and 3 of Floater and Iske, "Multistep Scattered Data Interpolation using Compactly Supported
// Radial Basis Functions".
import type { Place } from '../../core/points.js';
import type { Cloud } from '../cloud.js';
import { convexHull } from '../hull.js';
import type { KdTree } from '../kd-tree.js';
import { turn } from '../region.js';
import { triangulate } from './mesh.js';

export interface Spread {
  /** q: half the distance between the closest two points. */
  separation: number;
  /** Q: the radius of the largest empty ball with its centre among the points. */
  fill: number;
  /** ρ = q / Q. It is √3/2 for a lattice of triangles, and near 0 for random points. */
  uniformity: number;
}

const PAIRED_WITH = 16;

/** The spread of the points in `tree`, which are some of `all`. */
export function spreadOf(tree: KdTree, all: Cloud): Spread {
  const { count, dimension, at } = tree.cloud;
  let closest = count > 1 ? Infinity : 0;
  for (let i = 0; i < 3 * count && count > 1; i += 3) {
    closest = Math.min(closest, tree.distanceTo(at[i], at[i + 1], at[i + 2], 2));
  }
  const fill = (dimension === 2 && largestCircle(tree.cloud, all)) || largestGap(tree, all);
  return { separation: closest / 2, fill, uniformity: fill > 0 ? closest / 2 / fill : 0 };
}

/** The largest Delaunay circle with its centre in the hull of all the points (5), or 0 if there is none. */
function largestCircle(cloud: Cloud, all: Cloud): number {
  const placeOf = ({ at }: Cloud, i: number): Place => [at[3 * i], at[3 * i + 1]];
  const hull = convexHull(Array.from({ length: all.count }, (_, i) => placeOf(all, i)));
  const { triangles } = triangulate(cloud);
  let largest = 0;
  for (let k = 0; k < triangles.length; k += 3) {
    const [[x, y], b, c] = [0, 1, 2].map((corner) => placeOf(cloud, triangles[k + corner]));
    const [bx, by, cx, cy] = [b[0] - x, b[1] - y, c[0] - x, c[1] - y];
    const [toB, toC, twiceArea] = [bx * bx + by * by, cx * cx + cy * cy, bx * cy - by * cx];
    const [east, north] = [(cy * toB - by * toC) / (2 * twiceArea), (bx * toC - cx * toB) / (2 * twiceArea)];
    const radius = Math.hypot(east, north);
    const isInside = (corner: Place, i: number): boolean => turn(hull.at(i - 1)!, corner, [x + east, y + north]) >= 0;
    if (radius > largest && radius < Infinity && hull.every(isInside)) largest = radius;
  }
  return largest;
}

/** The farthest from the subset that any point is, or any place midway between near points. It is exact on a line. */
function largestGap(tree: KdTree, all: Cloud): number {
  const { count, at } = tree.cloud;
  let largest = 0;
  const probe = (x: number, y: number, z: number): void => {
    if (tree.within(x, y, z, largest) === 0) largest = Math.max(largest, tree.distanceTo(x, y, z, 1));
  };
  const between = (i: number, j: number): void =>
    probe((at[3 * i] + at[3 * j]) / 2, (at[3 * i + 1] + at[3 * j + 1]) / 2, (at[3 * i + 2] + at[3 * j + 2]) / 2);
  for (let i = 0; i < 3 * all.count; i += 3) probe(all.at[i], all.at[i + 1], all.at[i + 2]);
  const inLine = Array.from({ length: count }, (_, i) => i).sort(
    (i, j) => at[3 * i] - at[3 * j] || at[3 * i + 1] - at[3 * j + 1],
  );
  for (let k = 1; k < count; k++) between(inLine[k - 1], inLine[k]);
  for (let i = 0; i < count && all.dimension === 3; i++) {
    const [x, y, z] = at.subarray(3 * i, 3 * i + 3);
    const found = tree.within(x, y, z, tree.distanceTo(x, y, z, PAIRED_WITH));
    for (const j of tree.ids.slice(0, found)) if (j < i) between(i, j);
  }
  return largest;
}
