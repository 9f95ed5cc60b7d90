import type { Bounds } from '../core/bounds.js';
import type { Points } from '../core/points.js';

/**
 * The plane that longitudes and latitudes are fitted in: Mercator's, which is true to shape everywhere, scaled so that
 * at `latitude` a unit is a degree of latitude. Other coordinates need no frame, and are fitted as they are.
 */
export interface Frame {
  latitude: number;
  /** Longitudes are taken from this up to 360 more. */
  west: number;
}

const RADIANS = Math.PI / 180;
/** Past this the stretch stops growing, so that the poles stay in reach. */
const POLAR = 89;

const cosine = (latitude: number): number => Math.cos(RADIANS * Math.min(Math.abs(latitude), POLAR));

function toMercator(latitude: number): number {
  const tame = Math.min(Math.max(latitude, -POLAR), POLAR);
  return Math.asinh(Math.tan(RADIANS * tame)) / RADIANS + (latitude - tame) / cosine(POLAR);
}

const POLAR_MERCATOR = toMercator(POLAR);

function fromMercator(north: number): number {
  const tame = Math.min(Math.max(north, -POLAR_MERCATOR), POLAR_MERCATOR);
  return Math.atan(Math.sinh(RADIANS * tame)) / RADIANS + (north - tame) * cosine(POLAR);
}

export function wrapLongitude(west: number, longitude: number): number {
  return longitude >= west && longitude <= west + 360
    ? longitude
    : longitude - 360 * Math.floor((longitude - west) / 360);
}

/** Changes the places in place. */
export function toPlane(frame: Frame | null, { values, stride }: Points): void {
  if (!frame) return;
  const scale = cosine(frame.latitude);
  for (let at = 0; at < values.length; at += stride) {
    values[at] = scale * wrapLongitude(frame.west, values[at]);
    values[at + 1] = scale * toMercator(values[at + 1]);
  }
}

export function fromPlane(frame: Frame, x: number, y: number): [x: number, y: number] {
  const scale = cosine(frame.latitude);
  return [x / scale, fromMercator(y / scale)];
}

/** Degrees are rounded to a micrometre, which gives back the digits that they were read with. */
export function tidyFromPlane(frame: Frame | null, x: number, y: number): [x: number, y: number] {
  return frame ? (fromPlane(frame, x, y).map((degrees) => Number(degrees.toFixed(11))) as [number, number]) : [x, y];
}

export function boundsFromPlane(frame: Frame | null, [west, south, east, north]: Bounds): Bounds {
  return [...tidyFromPlane(frame, west, south), ...tidyFromPlane(frame, east, north)];
}

/** Units of the plane to a unit of x. */
export function eastStretch(frame: Frame | null): number {
  return frame ? cosine(frame.latitude) : 1;
}

/** Units of the plane to a unit of y, at `y`. */
export function northStretch(frame: Frame | null, y: number): number {
  return frame ? cosine(frame.latitude) / cosine(y) : 1;
}

/** How `northStretch` grows with y. */
export function northStretchRate(frame: Frame, y: number): number {
  return Math.abs(y) < POLAR ? northStretch(frame, y) * RADIANS * Math.tan(RADIANS * y) : 0;
}

/** Centres the frame on a sample, with its seam in the widest gap between longitudes if they straddle their own. */
export function frameFor([west, south, east, north]: Bounds, { values, stride }: Points): Frame {
  const latitude = Math.round((south + north) / 2);
  const longitudes = values.filter((_, at) => at % stride === 0).sort();
  let widest = { gap: 2 * (360 - (east - west)), middle: (west + east) / 2 - 180 };
  for (let i = 1; i < longitudes.length; i++) {
    const gap = longitudes[i] - longitudes[i - 1];
    if (gap <= Math.max(widest.gap, 20)) continue;
    const middle = longitudes[i] - gap / 2;
    // Data from 0 to 360 that straddle Greenwich read best from -180 to 180.
    widest = { gap, middle: west >= 0 ? middle - 360 : middle };
  }
  return { latitude, west: widest.middle };
}
