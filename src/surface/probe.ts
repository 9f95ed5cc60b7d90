import { pointsOf, XY, type Place } from '../core/points.js';
import { groundScale } from '../crs/crs.js';
import { OF_SLOPES } from './layers.js';
import type { Surface } from './surface.js';

/** What there is to say of a place. All but x and y are NaN off the surface. */
export interface Probed {
  x: number;
  y: number;
  z: number;
  dzdx: number;
  dzdy: number;
  /** In degrees. */
  slope: number;
  aspect: number;
}

export function probe(surface: Surface, places: Place[]): Probed[] {
  const [heights, slopes] = [new Float64Array(places.length), new Float64Array(2 * places.length)];
  surface.evaluate(pointsOf(Float64Array.from(places.flat()), XY), 0, heights, slopes);
  return places.map(([x, y], i) => {
    const [dzdx, dzdy] = slopes.subarray(2 * i, 2 * i + 2);
    const [runX, runY] = groundScale(surface.facts.crs, y);
    const [east, north] = [dzdx / runX, dzdy / runY];
    return {
      x,
      y,
      z: heights[i],
      dzdx,
      dzdy,
      slope: OF_SLOPES.slope(east, north),
      aspect: OF_SLOPES.aspect(east, north),
    };
  });
}
