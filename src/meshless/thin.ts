import { subsetOf, type Cloud } from '../spatial/cloud.js';
import { KdTree } from '../spatial/kd-tree.js';
import { delaunayOrder } from '../spatial/thinning/delaunay.js';
import { gridOrder } from '../spatial/thinning/grid.js';
import { spreadOf, type Spread } from '../spatial/thinning/spread.js';
import { checkOptions, cloudOf, distinctIn, oneOf, refuse, type Place } from './arguments.js';

export interface ThinOptions {
  /** The default is `delaunay`, or `grid` in three dimensions. */
  thinning?: 'delaunay' | 'grid';
}

export const THIN_RULES = { thinning: oneOf('delaunay', 'grid') };

export function thinningOrder(cloud: Cloud, thinning: ThinOptions['thinning']): Int32Array {
  if (cloud.dimension < 3) return thinning === 'grid' ? gridOrder(cloud) : delaunayOrder(cloud);
  if (thinning === 'delaunay') refuse('Delaunay thinning needs points in one or two dimensions. Use grid.');
  return gridOrder(cloud);
}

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
