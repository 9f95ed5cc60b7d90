import { cellSize } from '../core/grid.js';
import { countOf, type Points } from '../core/points.js';
import { groundScale } from '../crs/crs.js';
import type { Surface } from './surface.js';

export const LAYERS = [
  'height',
  'hillshade',
  'slope',
  'aspect',
  'curvature',
  'density',
  'distance',
  'residual',
  'uncertainty',
] as const;
export type Layer = (typeof LAYERS)[number];

/** How to look at a surface: its finest level to use, the side of a pixel, and how much steeper to shade it. */
export interface View {
  level: number;
  pixel: number;
  exaggeration: number;
}

const DEGREES = 180 / Math.PI;

/** What follows from the rise over run, eastward and northward. */
export const OF_SLOPES = {
  /** Brightness from 0 to 255 under a sun in the north-west, 45° up. */
  hillshade: (east: number, north: number): number =>
    255 * Math.max(0, (Math.SQRT1_2 + 0.5 * east - 0.5 * north) / Math.sqrt(1 + east * east + north * north)),
  slope: (east: number, north: number): number => DEGREES * Math.atan(Math.sqrt(east * east + north * north)),
  /** The way that the ground faces, clockwise from grid north. Level ground faces no way. */
  aspect: (east: number, north: number): number =>
    east === 0 && north === 0 ? NaN : (DEGREES * Math.atan2(east, north) + 180) % 360,
};

/** Writes the heights, and the rise over run in pairs to `slopes`, with the units of z, x and y reconciled. */
export function evaluateSlopes(
  surface: Surface,
  places: Points,
  level: number,
  heights: Float64Array,
  slopes: Float64Array,
): void {
  const { crs } = surface.facts;
  surface.evaluate(places, level, heights, slopes);
  let [runX, runY] = groundScale(crs, 0);
  for (let i = 0, count = countOf(places); i < count; i++) {
    if (crs?.geographic) [runX, runY] = groundScale(crs, places.values[i * places.stride + 1]);
    slopes[2 * i] /= runX;
    slopes[2 * i + 1] /= runY;
  }
}

let slopes = new Float64Array(0);

/** Writes a layer's value at each place, or NaN off the surface, and to `shade` the hillshade too. */
export function evaluateLayer(
  surface: Surface,
  layer: Layer,
  places: Points,
  view: View,
  out: Float64Array,
  shade?: Float64Array,
): void {
  const count = countOf(places);
  if (slopes.length < 2 * count) slopes = new Float64Array(2 * count);
  const fromSlopes = (name: keyof typeof OF_SLOPES, to: Float64Array): void => {
    const [value, times] = [OF_SLOPES[name], name === 'hillshade' ? view.exaggeration : 1];
    for (let i = 0; i < count; i++) to[i] = value(times * slopes[2 * i], times * slopes[2 * i + 1]);
  };
  if (shade || layer in OF_SLOPES || layer === 'curvature') evaluateSlopes(surface, places, view.level, out, slopes);
  else if (layer === 'height') surface.evaluate(places, view.level, out);
  if (shade) fromSlopes('hillshade', shade);
  if (layer === 'hillshade' || layer === 'slope' || layer === 'aspect') fromSlopes(layer, out);
  else if (layer === 'curvature')
    (surface.facts.hasContinuousCurvature ? curvature : changeOfSlope)(surface, places, view.level, out);
  else if (layer !== 'height') surface.describePoints(layer, places, view.pixel, out);
}

/** Minus the Laplacian, so that ridges are positive. */
function curvature(surface: Surface, places: Points, level: number, out: Float64Array): void {
  const bends = new Float64Array(3 * countOf(places));
  surface.secondDerivatives(places, level, bends);
  for (let i = 0; i < countOf(places); i++) {
    const [runX, runY] = groundScale(surface.facts.crs, places.values[i * places.stride + 1]);
    out[i] = -(bends[3 * i] / runX ** 2 + bends[3 * i + 2] / runY ** 2);
  }
}

/**
 * A C¹ surface's own second derivatives jump from triangle to triangle, so its curvature is taken from the change of its
 * gradient across one cell. At the surface's edge it looks one way only.
 */
function changeOfSlope(surface: Surface, places: Points, level: number, out: Float64Array): void {
  const { values, stride } = places;
  const count = countOf(places);
  const step = cellSize(surface.facts, level) / 2;
  out.fill(0, 0, count);
  for (const axis of [0, 1]) {
    const [before, after] = [-step, step].map((offset) => {
      const shifted = { ...places, values: values.map((value, at) => (at % stride === axis ? value + offset : value)) };
      const there = new Float64Array(2 * count);
      evaluateSlopes(surface, shifted, level, new Float64Array(count), there);
      return there;
    });
    for (let i = 0, at = axis; i < count; i++, at += 2) {
      const [into, onward] = [slopes[at] - before[at], after[at] - slopes[at]];
      const change = Number.isNaN(into) ? onward : Number.isNaN(onward) ? into : (into + onward) / 2;
      out[i] -= change / (step * groundScale(surface.facts.crs, values[i * stride + 1])[axis]);
    }
  }
}
