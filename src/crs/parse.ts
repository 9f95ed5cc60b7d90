// Makes a `Crs` from the forms that files and users give. It loads the EPSG tables, so import it only when needed.
import { toProj4 } from 'geotiff-geokeys-to-proj4';
import proj4 from 'proj4';
import { excerpt } from '../core/words.js';
import { CITATION_START } from './citation.js';
import { datumOfText, identify } from './compare.js';
import { GEO_KEY, isCode, METRES_PER_UNIT_CODE, sameUnit, USER_DEFINED, type Crs, type GeoKeys } from './crs.js';
import { partsOfCompound, systemsOnDatum } from './epsg.js';
import { projStringOf } from './projection.js';
import { heightsFromCode, heightsFromKeys, heightsFromWkt, inUnit, type Heights } from './vertical.js';
import * as wkt from './wkt.js';

/** The names that the EPSG tables know the keys by, in runs of consecutive numbers. */
const KEY_NAMES: Record<number, string> = {
  2048: `GeographicType - GeogGeodeticDatum GeogPrimeMeridian GeogLinearUnits GeogLinearUnitSize GeogAngularUnits
    GeogAngularUnitSize GeogEllipsoid GeogSemiMajorAxis GeogSemiMinorAxis GeogInvFlattening - GeogPrimeMeridianLong`,
  3072: `ProjectedCSType - Projection ProjCoordTrans ProjLinearUnits ProjLinearUnitSize ProjStdParallel1
    ProjStdParallel2 ProjNatOriginLong ProjNatOriginLat ProjFalseEasting ProjFalseNorthing ProjFalseOriginLong
    ProjFalseOriginLat ProjFalseOriginEasting ProjFalseOriginNorthing ProjCenterLong ProjCenterLat ProjCenterEasting
    ProjCenterNorthing ProjScaleAtNatOrigin ProjScaleAtCenter ProjAzimuthAngle ProjStraightVertPoleLong`,
};

/** A code stands in for WKT only if nothing that the text says can have been missed in comparing the two. */
const WELL_KNOWN_METHOD =
  /(PROJECTION|METHOD)\s*\[\s*"(transverse.mercator|gauss.kruger|lambert.con\w+.con[a-z]+(.\(?[12]SP\)?)?|albers[^"]*)"/i;
const BEYOND_A_CODE = /TOWGS84|BOUNDCRS|EXTENSION|,\s*(south|west)\b/i;

const unitOfProj = (text: string): number => Number(/\+to_meter=(\S+)/.exec(text)?.[1] ?? 1);

/** From `EPSG:n`, `EPSG:n+m`, WKT or a PROJ string. Undefined if it is none of them. */
export function crsFromText(text: string): Crs | undefined {
  const trimmed = text.trim();
  const codes = /^(?:EPSG:)?(\d+)(?:\+(?:EPSG:)?(\d+))?$/i.exec(trimmed);
  if (codes) return crsFromCodes(Number(codes[1]), codes[2] ? Number(codes[2]) : undefined);
  return /^\+\w/.test(trimmed) ? crsFromProj(trimmed) : crsFromWkt(trimmed);
}

function crsFromCodes(given: number, givenVertical?: number): Crs | undefined {
  const [code, vertical] = partsOfCompound(given) ?? [given];
  const verticalCode = givenVertical ?? vertical;
  const found = toProj4({ ProjectedCSTypeGeoKey: code, VerticalCSTypeGeoKey: verticalCode });
  if (!isCode(code) || found.errors.CRSNotSupported || found.proj4.includes('+proj=geocent')) return undefined;
  const metresPerUnit = unitOfProj(projStringOf(code));
  const definition = `EPSG:${code}`;
  const horizontal: Crs = {
    definition,
    name: definition,
    code,
    geographic: found.isGCS,
    metresPerUnit,
    metresPerZ: metresPerUnit,
    vertical: null,
    geoKeys: keysOfCode(code, found.isGCS),
  };
  if (!isCode(verticalCode)) return horizontal;
  const crs = withHeights(horizontal, heightsFromCode(verticalCode, found.conversionParameters.z));
  return givenVertical ? crs : { ...crs, definition: `EPSG:${given}`, name: `EPSG:${given}` };
}

function keysOfCode(code: number, isGeographic: boolean): GeoKeys {
  return {
    [GEO_KEY.modelType]: isGeographic ? 2 : 1,
    [isGeographic ? GEO_KEY.geographicCrs : GEO_KEY.projectedCrs]: code,
  };
}

export function withHeights(crs: Crs, heights: Heights | undefined): Crs {
  if (!heights) return crs;
  const { vertical, metresPerZ } = heights;
  if (!crs.definition.startsWith('EPSG:')) return { ...crs, vertical, metresPerZ };
  const definition = `EPSG:${crs.code}${vertical.code ? `+${vertical.code}` : ''}`;
  return { ...crs, vertical, metresPerZ, definition, name: definition };
}

function crsFromWkt(text: string): Crs | undefined {
  const root = wkt.parseWkt(text);
  const horizontal = root && wkt.componentOf(root, wkt.PROJECTED, wkt.GEOGRAPHIC);
  if (!horizontal) return undefined;
  // Some writers put Esri's vertical part inside the horizontal one.
  const vertical = wkt.componentOf(root, wkt.VERTICAL) ?? wkt.childOf(horizontal, wkt.VERTICAL);
  const heights = vertical && heightsFromWkt(vertical);
  const geographic = wkt.GEOGRAPHIC.test(horizontal.keyword);
  const metresPerUnit = geographic ? 1 : (wkt.metresPerUnitOf(horizontal) ?? 1);
  const stated = wkt.epsgCodeOf(horizontal);
  const coded = stated === undefined ? undefined : crsFromCodes(stated);
  // Some files keep a metric code on a CRS that they have changed to feet.
  if (coded && sameUnit(coded.metresPerUnit, metresPerUnit)) return withHeights(coded, heights);
  const name = excerpt(horizontal.values[0] ?? 'unnamed');
  const code = identify(text, datumOfText(text), geographic);
  const geoKeys =
    code && !BEYOND_A_CODE.test(text) && (geographic || WELL_KNOWN_METHOD.test(text))
      ? keysOfCode(code, geographic)
      : keysHolding(wkt.withoutVertical(text));
  const crs = {
    definition: text,
    name,
    code,
    geographic,
    metresPerUnit,
    metresPerZ: metresPerUnit,
    vertical: null,
    geoKeys,
  };
  return withHeights(crs, heights);
}

function crsFromProj(text: string): Crs | undefined {
  let metresPerUnit: number;
  try {
    metresPerUnit = (new proj4.Proj(text) as { to_meter?: number }).to_meter ?? 1;
  } catch {
    return undefined;
  }
  if (!/^[\w\s+=.,@-]*$/.test(text)) return undefined;
  const geographic = /\+proj=(longlat|latlong|lonlat|latlon)\b/.test(text);
  // GDAL takes the extension in place of the rest.
  const base = 'GEOGCS["unknown",DATUM["unknown",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0]';
  const degrees = `${base},UNIT["degree",0.0174532925199433]`;
  const extension = `EXTENSION["PROJ4","${text}"]`;
  const asWkt = geographic
    ? `${degrees},${extension}]`
    : `PROJCS["unknown",${degrees}],PROJECTION["custom_proj4"],UNIT["unit",${metresPerUnit}],${extension}]`;
  const name = excerpt(text);
  const code = identify(text, datumOfText(text), geographic);
  const crs = { definition: text, name, code, geographic, metresPerUnit, metresPerZ: metresPerUnit, vertical: null };
  const unit = /\+vunits=(\S+)/.exec(text)?.[1];
  const heights = heightsFromKeys({ [GEO_KEY.verticalUnits]: 9001 + ['m', 'ft', 'us-ft'].indexOf(unit ?? '') }, 1);
  return withHeights({ ...crs, geoKeys: keysHolding(asWkt) }, heights);
}

/** GDAL and ArcGIS both read a CRS that has no code from this citation. */
function keysHolding(text: string): GeoKeys {
  return { [GEO_KEY.modelType]: USER_DEFINED, [GEO_KEY.projectedCitation]: CITATION_START + text };
}

/** From the keys of a LAS file. Undefined if they do not state a CRS. */
export function crsFromGeoKeys(keys: GeoKeys): Crs | undefined {
  const isProjected = keys[GEO_KEY.modelType] === 1 || GEO_KEY.projectedCrs in keys;
  const code = keys[isProjected ? GEO_KEY.projectedCrs : GEO_KEY.geographicCrs];
  const coded = isCode(code) && crsFromCodes(code);
  const unit = isProjected ? METRES_PER_UNIT_CODE[Number(keys[GEO_KEY.linearUnits])] : undefined;
  if (coded && sameUnit(coded.metresPerUnit, unit ?? coded.metresPerUnit)) {
    const heights = heightsFromKeys(keys, coded.metresPerUnit);
    const ofCompound = coded.vertical && { vertical: coded.vertical, metresPerZ: coded.metresPerZ };
    return withHeights(
      coded,
      heights && ofCompound && !heights.vertical.name ? inUnit(ofCompound, heights.metresPerZ) : heights,
    );
  }
  const found = toProj4(namedKeys(keys));
  if (found.errors.CRSNotSupported || (isProjected ? found.proj4.includes('=longlat') : code === undefined)) {
    return undefined;
  }
  const metresPerUnit = unit ?? unitOfProj(found.proj4);
  const units = isProjected ? ` +to_meter=${metresPerUnit}` : '';
  const definition = found.proj4.replace(/ \+(axis|to_meter|units)=\S+/g, '') + units;
  // The code of a datum is 2,000 more than that of its geographic CRS.
  const onDatum = [keys[GEO_KEY.geographicCrs], Number(keys[GEO_KEY.datum]) - 2000, code].find(isCode);
  const horizontalKeys = Object.entries(keys).filter(([key]) => Number(key) < GEO_KEY.verticalCrs);
  const crs: Crs = {
    definition,
    name: excerpt(definition),
    code: identify(definition, onDatum && systemsOnDatum(onDatum)?.geographic, !isProjected),
    geographic: !isProjected,
    metresPerUnit,
    metresPerZ: metresPerUnit,
    vertical: null,
    geoKeys: { ...Object.fromEntries(horizontalKeys), [GEO_KEY.modelType]: isProjected ? 1 : 2 },
  };
  return withHeights(crs, heightsFromKeys(keys, metresPerUnit));
}

/** A CRS from a store of format 1, which has its vertical part only in its definition and its keys. */
export function restated(old: Crs): Crs {
  const isFromKeys = old.definition.startsWith('+') && old.geoKeys[GEO_KEY.modelType] !== USER_DEFINED;
  const crs = (isFromKeys ? crsFromGeoKeys(old.geoKeys) : crsFromText(old.definition)) ?? old;
  const { vertical } = crs;
  // It kept no unit of z for a compound code.
  if (!vertical || !/\+|\[/.test(old.definition)) return crs;
  return withHeights(
    crs,
    inUnit({ vertical, metresPerZ: crs.metresPerZ }, Math.abs(old.metresPerZ) * Math.sign(crs.metresPerZ)),
  );
}

function namedKeys(keys: GeoKeys): Record<string, number> {
  const named: Record<string, number> = {};
  for (const [first, names] of Object.entries(KEY_NAMES)) {
    names.split(/\s+/).forEach((name, i) => {
      const value = keys[Number(first) + i] as GeoKeys[number] | undefined;
      if (name !== '-' && value !== undefined) named[`${name}GeoKey`] = Number(value);
    });
  }
  return named;
}
