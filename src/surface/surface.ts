import type { Bounds } from '../core/bounds.js';
import type { Points } from '../core/points.js';
import type { Crs } from '../crs/crs.js';
import type { NodeGrid } from '../spatial/node-grid.js';
import type { DisplayStats, Quality } from '../store/job.js';
import type { PointLayer } from './point-layers.js';

/** What is known of a surface without evaluating it. Bounds are in its own coordinates. */
export interface SurfaceFacts {
  /** Tells it from every other surface. */
  id: string;
  crs: Crs | null;
  /** If x is a longitude, it runs from this up to 360 more. */
  seam: number | null;
  /** How many points it was made from, and their bounds, heights and usual distance apart. */
  points: number;
  extent: Bounds;
  zRange: [number, number];
  spacing: number;
  nodeGrid?: NodeGrid;
  /** It has no values outside this. */
  coverage: Bounds;
  /** Its levels of detail: the finest cell, the coarsest level, and the most cells that any level stores. */
  cell: number;
  topLevel: number;
  storedCells: number;
  hasContinuousCurvature: boolean;
  /** Its heights are those of one surface less another's, so their sign matters. */
  isDifference?: boolean;
  quality: Quality;
  display: DisplayStats;
  /** For whatever shows its slopes. */
  slopeWarnings: string[];
}

/**
 * What writers and the server read. Places are in its own coordinates, and values are NaN off it. Each method is fastest
 * when neighbours in the list are neighbours.
 */
export interface Surface {
  readonly facts: SurfaceFacts;
  /** For a difference, the surface that the base is taken from. */
  readonly minuend?: Surface;
  /** Writes the heights, ignoring detail finer than `level`, and dz/dx and dz/dy in pairs to `slopes`. */
  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void;
  /** The same with a value everywhere: past the coverage, the one at the nearest place in it. */
  evaluateBeyond(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void;
  /** Writes d²z/dx², d²z/dxdy and d²z/dy² in threes. */
  secondDerivatives(places: Points, level: number, out: Float64Array): void;
  /** Lengths and areas are in the units of y. */
  describePoints(layer: PointLayer, places: Points, pixel: number, out: Float64Array): void;
  /** Visits the points that a filter set aside, with the columns `REJECTED`. */
  rejectedPoints(visit: (batch: Points) => void): void;
  close(): void;
}
