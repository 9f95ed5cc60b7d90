// Tells when two spellings are one horizontal CRS: by the datum, and by where the projections put the same places.
import type { Place } from '../core/points.js';
import { sameUnit, type Crs } from './crs.js';
import { systemsOnDatum } from './epsg.js';
import { tryProjection, type Projection } from './projection.js';
import * as wkt from './wkt.js';

/** A centimetre, in degrees. */
const SAME_PLACE = 1e-7;
const PROJ_DATUMS: Record<string, number | undefined> = { WGS84: 4326, NAD83: 4269, NAD27: 4267 };

/** Places around the origin tell every parameter. */
function projectAlike(a: Projection | undefined, b: Projection | undefined): boolean {
  if (!a || !b || Math.abs(a.radius - b.radius) > 0.01) return false;
  const [lon, lat] = [a.origin[0], Math.min(Math.max(a.origin[1], -80), 80)];
  const places: Place[] = [
    [lon + 1, lat + 2],
    [lon - 2, lat - 1],
    [lon + 0.5, lat + 6],
  ];
  try {
    return places.every((place) => {
      const at = a.fromDegrees(place);
      const [ours, theirs] = [a.toDegrees(at), b.toDegrees(at)];
      return Math.hypot(ours[0] - theirs[0], ours[1] - theirs[1]) < SAME_PLACE;
    });
  } catch {
    return false;
  }
}

/** The code of the datum's geographic CRS, or else its name. Undefined if the text gives only an ellipsoid. */
export function datumOfText(definition: string): number | string | undefined {
  const horizontal = wkt.horizontalOf(definition);
  if (!horizontal) return PROJ_DATUMS[/\+datum=(\w+)/.exec(definition)?.[1] ?? ''];
  const base = wkt.baseOf(horizontal);
  const name = wkt.childOf(base, /^(DATUM|GEODETICDATUM|TRF|ENSEMBLE)$/)?.values[0] ?? '';
  const known = systemsOnDatum(wkt.epsgCodeOf(base) ?? name) ?? systemsOnDatum(name);
  return known?.geographic ?? (/^(d_)?unknown|^$/i.test(name) ? undefined : wkt.plainName(name));
}

/** The EPSG code of a CRS that gives none, if one on its datum is the same. */
export function identify(definition: string, datum: number | string | undefined, isGeographic: boolean) {
  const systems = typeof datum === 'number' ? systemsOnDatum(datum) : undefined;
  const projection = systems && tryProjection(definition);
  if (!projection) return undefined;
  return (isGeographic ? [systems.geographic] : systems.projected).find((code) =>
    projectAlike(projection, tryProjection(`EPSG:${code}`)),
  );
}

export function isSameHorizontal(a: Crs, b: Crs): boolean {
  if (a.definition === b.definition || (a.code !== undefined && a.code === b.code)) return true;
  if (a.geographic !== b.geographic || !sameUnit(a.metresPerUnit, b.metresPerUnit)) return false;
  const [ours, theirs] = [a, b].map(({ code, definition }) =>
    code === undefined ? datumOfText(definition) : (systemsOnDatum(code)?.geographic ?? `EPSG:${code}`),
  );
  return ours === theirs && projectAlike(tryProjection(a.definition), tryProjection(b.definition));
}
