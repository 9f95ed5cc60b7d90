import { withoutVertical } from './wkt.js';

/** GeoTIFF's keys by number. A number is a code, an array holds doubles. */
export type GeoKeys = Record<number, number | number[] | string>;

/** The vertical part of a CRS. It may give no more than the unit of z. */
export interface Vertical {
  /** The EPSG codes of the vertical CRS, in the unit that z has, and of its datum. */
  code: number | null;
  datum: number | null;
  /** The datum's, as `NAVD88`. */
  name: string | null;
}

/** A coordinate reference system. Points are fitted in it as they come; nothing is reprojected. */
export interface Crs {
  /** `EPSG:2154`, `EPSG:28992+5709`, WKT or a PROJ string. */
  definition: string;
  name: string;
  /** The EPSG code of its horizontal part, whether the definition gives it or only amounts to it. */
  code?: number;
  /** Null if nothing is said of z. A store of format 1 does not have it. */
  vertical?: Vertical | null;
  /** Whether x and y are longitude and latitude in degrees. */
  geographic: boolean;
  /** Metres to a unit of x and y, if projected, and metres up to a unit of z, which are negative for a depth. */
  metresPerUnit: number;
  metresPerZ: number;
  /** How a GeoTIFF states its horizontal part. */
  geoKeys: GeoKeys;
}

export const GEO_KEY = {
  modelType: 1024,
  rasterType: 1025,
  geographicCrs: 2048,
  datum: 2050,
  projectedCrs: 3072,
  projectedCitation: 3073,
  linearUnits: 3076,
  verticalCrs: 4096,
  verticalCitation: 4097,
  verticalDatum: 4098,
  verticalUnits: 4099,
} as const;

export const USER_DEFINED = 32767;
/** In place of a vertical datum's name. */
export const ELLIPSOIDAL = 'ellipsoidal';

export const METRES_PER_UNIT_CODE: Record<number, number | undefined> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937 };

export const isCode = (value: unknown): value is number =>
  typeof value === 'number' && value > 0 && value < USER_DEFINED;
export const sameUnit = (a: number, b: number): boolean => Math.abs(a / b - 1) < 1e-7;

export function unitCodeOf(metres: number): number | undefined {
  return [9001, 9002, 9003].find((code) => sameUnit(METRES_PER_UNIT_CODE[code]!, Math.abs(metres)));
}

/** As "NAVD88 heights in US survey feet". */
export function describeHeights({ vertical, metresPerZ }: Pick<Crs, 'vertical' | 'metresPerZ'>): string {
  const units = ['metres', 'feet', 'US survey feet'][Number(unitCodeOf(metresPerZ)) - 9001] as string | undefined;
  const kind = `${metresPerZ < 0 ? 'depths' : 'heights'} in ${units ?? `units of ${Number(Math.abs(metresPerZ).toPrecision(6))} m`}`;
  return vertical?.name ? `${vertical.name} ${kind}` : kind;
}

/** False if either does not name its datum. */
export function verticalDatumsDiffer({ vertical: a }: Crs, { vertical: b }: Crs): boolean {
  return !!a?.name && !!b?.name && a.name !== b.name && !(a.datum && a.datum === b.datum);
}

/** Scaled heights are no longer in the vertical CRS that their file stated. A negative scale gives heights. */
export function withScaledZ(crs: Crs, scale = 1): Crs {
  if (scale === 1) return crs;
  const metres = scale < 0 ? Math.abs(crs.metresPerZ / scale) : crs.metresPerZ / scale;
  const metresPerZ = Math.abs(Math.abs(metres) - 1) < 1e-5 ? Math.sign(metres) : metres;
  return { ...horizontalPart(crs), metresPerZ };
}

function horizontalPart(crs: Crs): Crs {
  const isCoded = crs.definition.startsWith('EPSG:');
  const definition = isCoded ? `EPSG:${crs.code}` : withoutVertical(crs.definition);
  return { ...crs, definition, name: isCoded ? definition : crs.name, vertical: null };
}

/** It keeps the unit of z. */
export function withoutDatum(crs: Crs): Crs {
  return crs.vertical ? { ...horizontalPart(crs), vertical: { code: null, datum: null, name: null } } : crs;
}

export const METRES_PER_DEGREE = 111_195;

/** The ground length of a unit of x and of y at northing or latitude `y`, in units of z. */
export function groundScale(crs: Crs | null, y: number): [x: number, y: number] {
  if (!crs) return [1, 1];
  const along = (crs.geographic ? METRES_PER_DEGREE : crs.metresPerUnit) / crs.metresPerZ;
  return [crs.geographic ? along * Math.max(Math.cos((y * Math.PI) / 180), 1e-6) : along, along];
}
