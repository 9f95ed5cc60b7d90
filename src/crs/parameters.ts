// A CRS's projection under the names that other formats give it. It loads the projection library.
import type { Crs } from './crs.js';
import { projStringOf } from './projection.js';

/** For each of PROJ's parameters, its name in WKT 1 and in the CF conventions. */
type Names = Record<string, [wkt: string, cf?: string]>;

const ORIGIN: Names = {
  lat_0: ['latitude_of_origin', 'latitude_of_projection_origin'],
  lon_0: ['central_meridian', 'longitude_of_central_meridian'],
};
const CENTRE: Names = {
  lat_0: ['latitude_of_center', 'latitude_of_projection_origin'],
  lon_0: ['longitude_of_center', 'longitude_of_projection_origin'],
};
const PARALLELS: Names = {
  lat_1: ['standard_parallel_1', 'standard_parallel'],
  lat_2: ['standard_parallel_2', 'standard_parallel'],
};
const SCALE: Names = { k_0: ['scale_factor', 'scale_factor_at_projection_origin'] };
const POLE: Names = { lon_0: ['central_meridian', 'straight_vertical_longitude_from_pole'] };
const MERIDIAN: Names = { lon_0: ['central_meridian', 'longitude_of_projection_origin'] };
const OBLIQUE: Names = {
  lat_0: ['latitude_of_center'],
  lonc: ['longitude_of_center'],
  alpha: ['azimuth'],
  gamma: ['rectified_grid_angle'],
  ...SCALE,
};
const FALSE_ORIGIN: Names = { x_0: ['false_easting', 'false_easting'], y_0: ['false_northing', 'false_northing'] };

const METHODS: Record<string, [wkt: string, cf: string | undefined, Names] | undefined> = {
  tmerc: [
    'Transverse_Mercator',
    'transverse_mercator',
    { ...ORIGIN, k_0: ['scale_factor', 'scale_factor_at_central_meridian'] },
  ],
  lcc: ['Lambert_Conformal_Conic_2SP', 'lambert_conformal_conic', { ...ORIGIN, ...PARALLELS }],
  lcc1: ['Lambert_Conformal_Conic_1SP', undefined, { ...ORIGIN, ...SCALE }],
  aea: [
    'Albers_Conic_Equal_Area',
    'albers_conical_equal_area',
    { ...CENTRE, lon_0: ['longitude_of_center', 'longitude_of_central_meridian'], ...PARALLELS },
  ],
  laea: ['Lambert_Azimuthal_Equal_Area', 'lambert_azimuthal_equal_area', CENTRE],
  merc: ['Mercator_1SP', 'mercator', { ...MERIDIAN, ...SCALE }],
  merc2: ['Mercator_2SP', 'mercator', { ...MERIDIAN, lat_ts: ['standard_parallel_1', 'standard_parallel'] }],
  polar: ['Polar_Stereographic', 'polar_stereographic', { ...ORIGIN, ...POLE, ...SCALE }],
  polar2: [
    'Polar_Stereographic',
    'polar_stereographic',
    { lat_ts: ['latitude_of_origin', 'standard_parallel'], ...POLE },
  ],
  sterea: ['Oblique_Stereographic', undefined, { ...ORIGIN, ...SCALE }],
  cass: ['Cassini_Soldner', undefined, ORIGIN],
  poly: ['Polyconic', undefined, ORIGIN],
  nzmg: ['New_Zealand_Map_Grid', undefined, ORIGIN],
  omerc: ['Hotine_Oblique_Mercator_Azimuth_Center', undefined, OBLIQUE],
  omercA: ['Hotine_Oblique_Mercator', undefined, OBLIQUE],
};

export interface ProjectionParameters {
  /** The PROJ string that they come from. */
  text: string;
  /** Degrees east of Greenwich, or a place's name. */
  meridian?: string;
  /** Undefined for degrees, and for a projection that has no name here. */
  method?: { wkt: string; cf?: string; values: { wkt: string; cf?: string; value: number }[] };
}

/** Undefined for a CRS that is known only as WKT. A false origin is in the CRS's own unit. */
export function parametersOf({ definition, code, metresPerUnit }: Crs): ProjectionParameters | undefined {
  const text = definition.startsWith('+') ? definition : code === undefined ? undefined : projStringOf(code);
  if (text === undefined) return undefined;
  const given = Object.fromEntries(
    [...text.matchAll(/\+(\w+)(?:=(\S+))?/g)].map(([, key, value = '']) => [key, value]),
  );
  const all = { k_0: given.k ?? '1', gamma: given.alpha, ...given, ...impliedBy(given) } as Record<
    string,
    string | undefined
  >;
  const found = /^(ws|sw)/.test(given.axis) || 'nadgrids' in given ? undefined : METHODS[variantOf(all)];
  const values = Object.entries({ ...found?.[2], ...FALSE_ORIGIN }).map(([key, [wkt, cf]]) => {
    const value = Number(all[key] ?? 0);
    return { wkt, cf, value: key in FALSE_ORIGIN ? Number((value / metresPerUnit).toPrecision(14)) : value };
  });
  const isSound = found && values.every(({ value }) => Number.isFinite(value));
  return { text, meridian: given.pm, method: isSound ? { wkt: found[0], cf: found[1], values } : undefined };
}

function impliedBy(given: Record<string, string | undefined>): Record<string, string | undefined> {
  if (given.proj === 'somerc') return { proj: 'omerc', lonc: given.lon_0, alpha: '90', gamma: '90' };
  if (given.proj !== 'utm') return {};
  const [lon_0, y_0] = [6 * Number(given.zone) - 183, 'south' in given ? 1e7 : 0].map(String);
  return { proj: 'tmerc', lon_0, y_0, x_0: '500000', k_0: '0.9996' };
}

function variantOf({
  proj = '',
  lat_0,
  lat_1,
  lat_2,
  lat_ts,
  k_0,
  no_uoff,
}: Record<string, string | undefined>): string {
  if (proj === 'lcc' && lat_2 === undefined) return Number(lat_1 ?? lat_0) === Number(lat_0) ? 'lcc1' : '';
  if (proj === 'lcc') return Number(k_0) === 1 ? 'lcc' : '';
  if (proj === 'stere' && Math.abs(Number(lat_0)) === 90)
    return lat_ts === undefined || lat_ts === lat_0 ? 'polar' : 'polar2';
  if (proj === 'merc' && Number(lat_ts)) return 'merc2';
  return proj === 'omerc' && no_uoff !== undefined ? 'omercA' : proj;
}
