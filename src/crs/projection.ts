// Reads a CRS into proj4, mended where proj4 or the EPSG tables would get it wrong without a word.
import { toProj4 } from 'geotiff-geokeys-to-proj4';
import proj4 from 'proj4';
import type { Place } from '../core/points.js';
import * as wkt from './wkt.js';

/** A map projection, with no change of datum. */
export interface Projection {
  toDegrees(place: Place): Place;
  fromDegrees(place: Place): Place;
  radius: number;
  /** The longitude and latitude that it is centred on. */
  origin: Place;
  isTransverse: boolean;
  /** A PROJ string for degrees on its ellipsoid. */
  geographic: string;
  /** The EPSG code that tells its datum. */
  code?: number;
  /** The shift to WGS 84 that its text states or names. */
  ownShift?: unknown[];
}

/** What we use of a parsed projection. Angles are in radians. */
interface Parsed extends Partial<
  Record<
    | 'lat0'
    | 'lat1'
    | 'lat_ts'
    | 'long0'
    | 'from_greenwich'
    | 'longc'
    | 'alpha'
    | 'rectified_grid_angle'
    | 'k0'
    | 'x0'
    | 'y0',
    number
  >
> {
  projName: string;
  a: number;
  b: number;
  to_meter?: number;
  azimuth_of_initial_line?: number;
  scale_factor_on_initial_line?: number;
  datum: unknown;
  datum_params?: unknown[];
}

/** Oblique Mercator CRSs whose false origin is not at their centre. The tables do not tell them from the others. */
const HOTINE_VARIANT_A = [
  3078, 3079, 3167, 3168, 3375, 3376, 3468, 3591, 5247, 6394, 6497, 6808, 6809, 6810, 6811, 6840, 6841, 6842, 6843,
  24571, 26731, 26931, 29874,
];

/** CRSs in yards, for which the tables have another unit. */
const METRES_PER_YARD: [codes: number[], metres: number][] = [
  [[5472], 0.9143917962],
  [[24370, 24371, 24372, 24373, 24374, 24382], 0.914398530744441],
];

const DEGREES = 180 / Math.PI;

const parse = (text: string): Parsed => new proj4.Proj(text) as unknown as Parsed;

/** Throws if the projection is not one that proj4 has. */
export function tryProjection(definition: string): Projection | undefined {
  try {
    return projectionOf(definition);
  } catch {
    return undefined;
  }
}

export function projectionOf(definition: string): Projection {
  const { text, code } = textOf(definition);
  if (text.includes('=labrd')) throw new RangeError('no such projection');
  const parsed = parse(text.replace(/ \+axis=\S+/, ''));
  const geographic = `+proj=longlat +a=${parsed.a} +b=${parsed.b}`;
  const [projected, degrees] = [mendedOblique(parsed), parse(geographic)];
  projected.datum = degrees.datum;
  const converter = proj4(projected as never, degrees as never);
  // As in GIS software, x is the easting even where the CRS lists northing first. Grids that count south are as listed.
  const axes = /\+axis=(ws|sw)/.exec(text)?.[1];
  const turned = ([x, y]: Place): Place => (axes === 'ws' ? [-x, -y] : axes === 'sw' ? [-y, -x] : [x, y]);
  return {
    toDegrees: (place) => converter.forward<Place>(turned(place)),
    fromDegrees: (place) => turned(converter.inverse<Place>(place)),
    radius: parsed.a,
    origin: [
      DEGREES * ((parsed.longc ?? parsed.long0 ?? 0) + (parsed.from_greenwich ?? 0)),
      DEGREES * (parsed.lat0 || parsed.lat1 || parsed.lat_ts || 0),
    ],
    isTransverse: /tmerc|utm|transverse|gauss/i.test(parsed.projName),
    geographic,
    code,
    ownShift: parsed.datum_params,
  };
}

/** Of a PROJ string. A sphere's inverse flattening is 0. */
export function ellipsoidOf(text: string): { radius: number; inverseFlattening: number } {
  const { a, b } = parse(text.replace(/\+proj=\S+/, '+proj=longlat').replace(/ \+(axis|nadgrids)=\S+/g, ''));
  return { radius: a, inverseFlattening: a === b ? 0 : Number((a / (a - b)).toPrecision(12)) };
}

/** The PROJ string that the tables give for a code, mended. */
export function projStringOf(code: number): string {
  const text = toProj4({ ProjectedCSTypeGeoKey: code })
    .proj4.replace(/ \+towgs84=\S+/, '')
    .replace(/\+lat_1=(\S+) \+lat_ts /, '+lat_ts=$1 ');
  const yard = METRES_PER_YARD.find(([codes]) => codes.includes(code))?.[1];
  if (yard) return text.replace(/\+to_meter=\S+/, `+to_meter=${yard}`);
  return HOTINE_VARIANT_A.includes(code) ? `${text} +no_uoff` : text;
}

function textOf(definition: string): { text: string; code?: number } {
  const code = Number(/^EPSG:(\d+)/.exec(definition)?.[1]);
  if (code) return { text: projStringOf(code), code };
  const root = wkt.parseWkt(definition);
  const horizontal = root && wkt.componentOf(root, wkt.PROJECTED, wkt.GEOGRAPHIC);
  if (!horizontal) return { text: definition };
  return {
    text: root.keyword === 'BOUNDCRS' ? definition : horizontal.text,
    code: wkt.epsgCodeOf(wkt.baseOf(horizontal)),
  };
}

/** The Swiss and Hungarian grids are a projection of their own, and from WKT 2 proj4 drops the azimuth and the scale. */
function mendedOblique(parsed: Parsed): Parsed {
  const { projName, a, b, azimuth_of_initial_line: azimuth = parsed.alpha } = parsed;
  const isSwiss = Math.abs(Number(azimuth) - Math.PI / 2) < 1e-9;
  if (!/omerc|hotine/i.test(projName) || (!isSwiss && parsed.azimuth_of_initial_line === undefined)) return parsed;
  const [lat, lon, alpha, gamma] = [parsed.lat0, parsed.longc, azimuth, parsed.rectified_grid_angle].map(
    (angle) => (Number(angle) * 180) / Math.PI,
  );
  const kind = isSwiss
    ? `somerc +lon_0=${lon}`
    : `omerc +lonc=${lon} +alpha=${alpha} +gamma=${gamma}${/variant A/.test(projName) ? ' +no_uoff' : ''}`;
  const scale = `+k_0=${parsed.scale_factor_on_initial_line ?? parsed.k0} +to_meter=${parsed.to_meter ?? 1}`;
  return parse(
    `+proj=${kind} +lat_0=${lat} ${scale} +x_0=${parsed.x0 ?? 0} +y_0=${parsed.y0 ?? 0} +a=${a} +rf=${a / (a - b)}`,
  );
}
