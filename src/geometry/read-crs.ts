// Makes a `Crs` from the forms that files and users give. It loads the EPSG tables, so import it only when needed.
import { toProj4 } from 'geotiff-geokeys-to-proj4';
import proj4 from 'proj4';
import { excerpt } from '../words.js';
import { GEO_KEY, USER_DEFINED, type Crs, type GeoKeys } from './crs.js';
import * as wkt from './wkt.js';

const METRES_PER_UNIT_CODE: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937 };

/** The names that the EPSG tables know the keys by, in runs of consecutive numbers. */
const KEY_NAMES: Record<number, string> = {
  2048: `GeographicType - GeogGeodeticDatum GeogPrimeMeridian GeogLinearUnits GeogLinearUnitSize GeogAngularUnits
    GeogAngularUnitSize GeogEllipsoid GeogSemiMajorAxis GeogSemiMinorAxis GeogInvFlattening - GeogPrimeMeridianLong`,
  3072: `ProjectedCSType - Projection ProjCoordTrans ProjLinearUnits ProjLinearUnitSize ProjStdParallel1
    ProjStdParallel2 ProjNatOriginLong ProjNatOriginLat ProjFalseEasting ProjFalseNorthing ProjFalseOriginLong
    ProjFalseOriginLat ProjFalseOriginEasting ProjFalseOriginNorthing ProjCenterLong ProjCenterLat ProjCenterEasting
    ProjCenterNorthing ProjScaleAtNatOrigin ProjScaleAtCenter ProjAzimuthAngle ProjStraightVertPoleLong`,
};

const isCode = (value: unknown): value is number => typeof value === 'number' && value > 0 && value < USER_DEFINED;
const sameUnit = (a: number, b: number): boolean => Math.abs(a / b - 1) < 1e-7;
const unitOfProj = (text: string): number => Number(/\+to_meter=(\S+)/.exec(text)?.[1] ?? 1);

/** From `EPSG:n`, `EPSG:n+m`, WKT or a PROJ string. Undefined if it is none of them. */
export function crsFromText(text: string): Crs | undefined {
  const trimmed = text.trim();
  const codes = /^(?:EPSG:)?(\d+)(?:\+(?:EPSG:)?(\d+))?$/i.exec(trimmed);
  if (codes) return crsFromCodes(Number(codes[1]), codes[2] ? Number(codes[2]) : undefined);
  return /^\+\w/.test(trimmed) ? crsFromProj(trimmed) : crsFromWkt(trimmed);
}

function crsFromCodes(code: number, vertical?: number): Crs | undefined {
  const found = toProj4({ ProjectedCSTypeGeoKey: code, VerticalCSTypeGeoKey: vertical });
  if (!isCode(code) || found.errors.CRSNotSupported || found.proj4.includes('+proj=geocent')) return undefined;
  const metresPerUnit = unitOfProj(found.proj4);
  const definition = `EPSG:${code}${vertical ? `+${vertical}` : ''}`;
  const geoKeys: GeoKeys = {
    [GEO_KEY.modelType]: found.isGCS ? 2 : 1,
    [found.isGCS ? GEO_KEY.geographicCrs : GEO_KEY.projectedCrs]: code,
  };
  if (isCode(vertical)) geoKeys[GEO_KEY.verticalCrs] = vertical;
  return {
    definition,
    name: definition,
    geographic: found.isGCS,
    metresPerUnit,
    metresPerZ: vertical ? found.conversionParameters.z : metresPerUnit,
    geoKeys,
  };
}

function crsFromWkt(text: string): Crs | undefined {
  const root = wkt.parseWkt(text);
  const horizontal = root && wkt.componentOf(root, wkt.PROJECTED, wkt.GEOGRAPHIC);
  if (!horizontal) return undefined;
  const vertical = wkt.componentOf(root, wkt.VERTICAL);
  const geographic = wkt.GEOGRAPHIC.test(horizontal.keyword);
  const metresPerUnit = geographic ? 1 : (wkt.metresPerUnitOf(horizontal) ?? 1);
  const metresPerZ = wkt.metresPerUnitOf(vertical) ?? metresPerUnit;
  const code = wkt.epsgCodeOf(horizontal);
  const coded = code === undefined ? undefined : crsFromCodes(code, wkt.epsgCodeOf(vertical));
  // Some files keep a metric code on a CRS that they have changed to feet.
  if (coded && sameUnit(coded.metresPerUnit, metresPerUnit)) return { ...coded, metresPerZ };
  const name = excerpt(horizontal.values[0] ?? 'unnamed');
  return { definition: text, name, geographic, metresPerUnit, metresPerZ, geoKeys: keysHolding(text) };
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
  return { definition: text, name, geographic, metresPerUnit, metresPerZ: metresPerUnit, geoKeys: keysHolding(asWkt) };
}

/** GDAL and ArcGIS both read a CRS that has no code from this citation. */
function keysHolding(text: string): GeoKeys {
  return { [GEO_KEY.modelType]: USER_DEFINED, [GEO_KEY.projectedCitation]: `ESRI PE String = ${text}` };
}

/** From the keys of a LAS file. Undefined if they do not state a CRS. */
export function crsFromGeoKeys(keys: GeoKeys): Crs | undefined {
  const isProjected = keys[GEO_KEY.modelType] === 1 || GEO_KEY.projectedCrs in keys;
  const code = keys[isProjected ? GEO_KEY.projectedCrs : GEO_KEY.geographicCrs];
  const vertical = keys[GEO_KEY.verticalCrs];
  // GeoTIFF 1.0 gave 5001 to 5106 to ellipsoids and datums, which are not vertical CRSs.
  const coded = isCode(code) && crsFromCodes(code, isCode(vertical) && vertical > 5106 ? vertical : undefined);
  const unit = isProjected ? METRES_PER_UNIT_CODE[Number(keys[GEO_KEY.linearUnits])] : undefined;
  const zUnit = METRES_PER_UNIT_CODE[Number(keys[GEO_KEY.verticalUnits])] as number | undefined;
  if (coded && sameUnit(coded.metresPerUnit, unit ?? coded.metresPerUnit)) {
    return { ...coded, metresPerZ: zUnit ?? coded.metresPerZ };
  }
  const found = toProj4(namedKeys(keys));
  if (found.errors.CRSNotSupported || (isProjected ? found.proj4.includes('=longlat') : code === undefined)) {
    return undefined;
  }
  const metresPerUnit = unit ?? unitOfProj(found.proj4);
  const units = isProjected ? ` +to_meter=${metresPerUnit}` : '';
  const definition = found.proj4.replace(/ \+(axis|to_meter|units)=\S+/g, '') + units;
  return {
    definition,
    name: excerpt(definition),
    geographic: !isProjected,
    metresPerUnit,
    metresPerZ: zUnit ?? metresPerUnit,
    geoKeys: { ...keys, [GEO_KEY.modelType]: isProjected ? 1 : 2 },
  };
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
