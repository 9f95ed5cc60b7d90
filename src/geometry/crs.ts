/** GeoTIFF's keys by number. A number is a code, an array holds doubles. */
export type GeoKeys = Record<number, number | number[] | string>;

/** A coordinate reference system. Points are fitted in it as they come; nothing is reprojected. */
export interface Crs {
  /** `EPSG:2154`, `EPSG:28992+5709`, WKT or a PROJ string. */
  definition: string;
  name: string;
  /** Whether x and y are longitude and latitude in degrees. */
  geographic: boolean;
  /** Metres to a unit of x and y, if projected, and of z. */
  metresPerUnit: number;
  metresPerZ: number;
  /** How a GeoTIFF states it. */
  geoKeys: GeoKeys;
}

export const GEO_KEY = {
  modelType: 1024,
  rasterType: 1025,
  geographicCrs: 2048,
  projectedCrs: 3072,
  projectedCitation: 3073,
  linearUnits: 3076,
  verticalCrs: 4096,
  verticalUnits: 4099,
} as const;

export const USER_DEFINED = 32767;

/** Scaled heights are no longer in the vertical CRS that their file stated. */
export function withScaledZ(crs: Crs, scale = 1): Crs {
  if (scale === 1) return crs;
  const [definition, name] = [crs.definition, crs.name].map((text) => text.replace(/^(EPSG:\d+)\+\d+$/, '$1'));
  const geoKeys = Object.fromEntries(Object.entries(crs.geoKeys).filter(([key]) => Number(key) < GEO_KEY.verticalCrs));
  const metresPerZ = crs.metresPerZ / Math.abs(scale);
  return { ...crs, definition, name, geoKeys, metresPerZ: Math.abs(metresPerZ - 1) < 1e-5 ? 1 : metresPerZ };
}

const METRES_PER_DEGREE = 111_195;

/** The ground length of a unit of x and of y at northing or latitude `y`, in units of z. */
export function groundScale(crs: Crs | null, y: number): [x: number, y: number] {
  if (!crs) return [1, 1];
  const along = (crs.geographic ? METRES_PER_DEGREE : crs.metresPerUnit) / crs.metresPerZ;
  return [crs.geographic ? along * Math.max(Math.cos((y * Math.PI) / 180), 1e-6) : along, along];
}
