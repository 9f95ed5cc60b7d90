import { groundScale } from '../geometry/crs.js';
import { countOf, type Points } from '../geometry/points.js';
import type { FinishedJob } from '../store/manifest.js';
import type { SurfaceReader } from '../store/surface.js';

export type Surface = SurfaceReader<FinishedJob>;

export const LAYERS = ['height', 'hillshade', 'density', 'distance', 'residual'] as const;
export type Layer = (typeof LAYERS)[number];

/** How closely to look: the finest level of the surface to use, and the side of a pixel. */
export interface Scale {
  level: number;
  pixel: number;
}

/**
 * Brightness from 0 to 255 under a sun in the north-west, 45° up. The slopes are rise over run, eastward and
 * northward.
 */
export function hillshade(east: number, north: number): number {
  return 255 * Math.max(0, (Math.SQRT1_2 + 0.5 * east - 0.5 * north) / Math.sqrt(1 + east * east + north * north));
}

let slopes = new Float64Array(0);

/** Writes a layer's value at each place, or NaN off the surface. */
export function evaluateLayer(
  surface: Surface,
  layer: Layer,
  places: Points,
  { level, pixel }: Scale,
  out: Float64Array,
): void {
  if (layer === 'height') return surface.evaluate(places, level, out);
  if (layer !== 'hillshade') return surface.describePoints(layer, places, pixel, out);
  const count = countOf(places);
  if (slopes.length < 2 * count) slopes = new Float64Array(2 * count);
  surface.evaluate(places, level, out, slopes);
  for (let i = 0; i < count; i++) {
    const [runX, runY] = groundScale(surface.job.survey.crs, places.values[i * places.stride + 1]);
    out[i] = hillshade(slopes[2 * i] / runX, slopes[2 * i + 1] / runY);
  }
}
