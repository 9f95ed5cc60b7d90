// What a CRS says of z: its datum, its unit, and whether it is a height or a depth.
import { excerpt } from '../core/words.js';
import { ELLIPSOIDAL, GEO_KEY, isCode, METRES_PER_UNIT_CODE, sameUnit, type GeoKeys, type Vertical } from './crs.js';
import { verticalDatum, type VerticalDatum } from './epsg.js';
import * as wkt from './wkt.js';

export interface Heights {
  vertical: Vertical;
  /** Negative for a depth. */
  metresPerZ: number;
}

/** Files often keep the code of a datum's metric CRS beside another unit, so the unit picks the code. */
function heightsOn(datum: VerticalDatum | undefined, metresPerZ: number, otherName: string | null = null): Heights {
  const code = datum?.systems.find(({ metres }) => sameUnit(metres, metresPerZ))?.code;
  return { vertical: { code: code ?? null, datum: datum?.code ?? null, name: datum?.name ?? otherName }, metresPerZ };
}

/** `metresPerZ` is for a code that is newer than the tables. */
export function heightsFromCode(code: number, metresPerZ: number): Heights {
  const datum = verticalDatum({ system: code });
  const vertical = { code, datum: datum?.code ?? null, name: datum?.name ?? `EPSG:${code}` };
  return { vertical, metresPerZ: datum?.systems.find((system) => system.code === code)!.metres ?? metresPerZ };
}

export function inUnit(heights: Heights, metresPerZ: number): Heights {
  if (sameUnit(heights.metresPerZ, metresPerZ)) return heights;
  const { datum, name } = heights.vertical;
  return heightsOn(verticalDatum({ datum: datum ?? undefined }), metresPerZ, name);
}

export function heightsFromWkt(node: wkt.WktNode): Heights {
  const direction = node.children.find(
    ({ keyword, values }) => keyword === 'PARAMETER' && /^direction$/i.test(values[0]),
  );
  const isDepth = Number(direction?.values[1]) < 0 || /^down$/i.test(wkt.childOf(node, /^AXIS$/)?.values[1] ?? '');
  const [code, unit] = [wkt.epsgCodeOf(node), wkt.metresPerUnitOf(node)];
  const metresPerZ = (unit ?? 1) * (isDepth ? -1 : 1);
  if (isCode(code)) {
    const coded = heightsFromCode(code, metresPerZ);
    return unit ? inUnit(coded, isDepth ? metresPerZ : unit * Math.sign(coded.metresPerZ)) : coded;
  }
  const datumNode = wkt.childOf(node, /^(VERT_DATUM|VDATUM|VERTICALDATUM|VRF|ENSEMBLE)$/);
  const name = node.values.at(0)?.replace(/[ _](height|depth).*/i, '');
  const datum =
    verticalDatum({ datum: wkt.epsgCodeOf(datumNode), name: datumNode?.values[0] }) ?? verticalDatum({ name });
  return heightsOn(datum, metresPerZ, name && !/^unknown$/i.test(name) ? excerpt(name) : null);
}

/** Undefined if the keys say nothing of z. With a datum and no unit, z is in `metresPerUnit`, as x and y are. */
export function heightsFromKeys(keys: GeoKeys, metresPerUnit: number): Heights | undefined {
  const [code, datumCode] = [keys[GEO_KEY.verticalCrs], keys[GEO_KEY.verticalDatum]];
  const unit = METRES_PER_UNIT_CODE[Number(keys[GEO_KEY.verticalUnits])];
  // GeoTIFF 1.0 gave 5001 to 5033 to ellipsoids, and 5101 to 5106 to datums, which are not vertical CRSs.
  if (isCode(code) && (code > 5106 || verticalDatum({ system: code }))) {
    const coded = heightsFromCode(code, unit ?? 1);
    if (coded.vertical.datum !== null || !verticalDatum({ datum: code }))
      return unit ? inUnit(coded, unit * Math.sign(coded.metresPerZ)) : coded;
  }
  const datum = [code, datumCode].map((each) => verticalDatum({ datum: Number(each) })).find(Boolean);
  const isEllipsoidal = isCode(code) && code > 5000 && code < 5100;
  if (!datum && !unit && !isEllipsoidal) return undefined;
  return heightsOn(datum, unit ?? metresPerUnit, isEllipsoidal ? ELLIPSOIDAL : null);
}
