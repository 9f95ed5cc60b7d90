import { subsetOf } from '../spatial/cloud.js';
import { KdTree } from '../spatial/kd-tree.js';
import { thinningOrder, type ThinOptions } from '../spatial/thinning/index.js';
import { spreadOf, type Spread } from '../spatial/thinning/spread.js';
import { checkOptions, cloudOf, distinctIn, oneOf, type Place } from './arguments.js';

export const THIN_RULES = { thinning: oneOf('delaunay', 'grid') };

/** The numbers of the distinct points, in an order whose every beginning is evenly spread. */
export function thin(points: ArrayLike<Place>, options: ThinOptions = {}): number[] {
  const { thinning } = checkOptions(options, THIN_RULES);
  const cloud = cloudOf(points);
  const distinct = distinctIn(cloud);
  return Array.from(thinningOrder(subsetOf(cloud, distinct), thinning), (i) => distinct[i]);
}

/** How evenly the distinct points are spread. */
export function spread(points: ArrayLike<Place>): Spread {
  const cloud = cloudOf(points);
  return spreadOf(new KdTree(subsetOf(cloud, distinctIn(cloud))), cloud);
}
