import type { Crs, GeoKeys } from '../../crs/crs.js';
import { RECORD, type LasHeader } from './header.js';

export function hasCrsRecord({ records }: LasHeader): boolean {
  return records.has(RECORD.wkt) || records.has(RECORD.geoKeys);
}

let last: { key: string; crs: Promise<Crs | undefined> } | undefined;

/** With both kinds of record, the header's WKT bit says which one rules. */
export function crsOf(header: LasHeader): Promise<Crs | undefined> {
  // The tiles of a survey share their records, and finding the code of a CRS that gives none takes a while.
  const ids = [RECORD.wkt, RECORD.geoKeys, RECORD.geoDoubles, RECORD.geoAscii];
  const key = JSON.stringify([header.prefersWkt, ...ids.map((id) => header.records.get(id)?.toString('latin1'))]);
  if (last?.key !== key) last = { key, crs: readCrs(header) };
  return last.crs;
}

async function readCrs({ records, prefersWkt }: LasHeader): Promise<Crs | undefined> {
  const { crsFromGeoKeys, crsFromText, withHeights } = await import('../../crs/parse.js');
  const fromWkt = crsFromText(records.get(RECORD.wkt)?.toString('utf8').split('\0')[0] ?? '');
  const [directory, doubles, ascii] = [RECORD.geoKeys, RECORD.geoDoubles, RECORD.geoAscii].map(
    (id) => records.get(id) ?? Buffer.alloc(0),
  );
  const fromKeys = crsFromGeoKeys(geoKeysOf(directory, doubles, ascii));
  if (!fromWkt || !fromKeys) return fromWkt ?? fromKeys;
  // Keys with no code have no good name of their own.
  const named = fromKeys.definition.startsWith('+')
    ? { ...fromKeys, definition: fromWkt.definition, name: fromWkt.name }
    : fromKeys;
  const [ruling, { vertical, metresPerZ }] = prefersWkt ? [fromWkt, fromKeys] : [named, fromWkt];
  // Often only one of the two speaks of z.
  return vertical && !ruling.vertical ? withHeights(ruling, { vertical, metresPerZ }) : ruling;
}

/** From the three arrays that a GeoTIFF and a LAS file both keep them in. */
export function geoKeysOf(directory: Buffer, doubles: Buffer, ascii: Buffer, longestText = 1024): GeoKeys {
  const keys: GeoKeys = {};
  for (let at = 8; at + 8 <= directory.length; at += 8) {
    const [key, location, count, value] = [0, 2, 4, 6].map((step) => directory.readUInt16LE(at + step));
    if (key === 0) continue;
    if (location === 0) keys[key] = value;
    else if (location === RECORD.geoAscii) {
      keys[key] = ascii.toString('latin1', value, value + Math.min(count, longestText)).replace(/[|\0]$/, '');
    } else if (location === RECORD.geoDoubles && count > 0 && count <= 16 && 8 * (value + count) <= doubles.length) {
      keys[key] = Array.from({ length: count }, (_, i) => doubles.readDoubleLE(8 * (value + i)));
    }
  }
  return keys;
}
