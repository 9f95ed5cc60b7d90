import { refuse } from '../../core/errors.js';
import type { Cloud } from '../cloud.js';
import { delaunayOrder } from './delaunay.js';
import { gridOrder } from './grid.js';

export interface ThinOptions {
  /** The default is `delaunay`, or `grid` in three dimensions. */
  thinning?: 'delaunay' | 'grid';
}

export function thinningOrder(cloud: Cloud, thinning: ThinOptions['thinning']): Int32Array {
  if (cloud.dimension < 3) return thinning === 'grid' ? gridOrder(cloud) : delaunayOrder(cloud);
  if (thinning === 'delaunay') refuse('Delaunay thinning needs points in one or two dimensions. Use grid.');
  return gridOrder(cloud);
}
