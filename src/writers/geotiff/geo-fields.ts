import { CITATION_START, LONGEST_CITATION, shortenedCitation } from '../../crs/citation.js';
import {
  describeHeights,
  ELLIPSOIDAL,
  GEO_KEY,
  unitCodeOf,
  USER_DEFINED,
  type Crs,
  type GeoKeys,
} from '../../crs/crs.js';
import { withoutVertical } from '../../crs/wkt.js';
import type { Layer } from '../../surface/layers.js';
import type { Image } from '../raster/image.js';
import type { Field } from './directory.js';

const TAG = { pixelScale: 33550, tiePoint: 33922, keyDirectory: 34735, doubles: 34736, ascii: 34737, gdal: 42112 };
const PIXEL_IS_AREA = 1;
const UNIT_NAMES: Record<number, string | undefined> = { 9001: 'metre', 9002: 'foot', 9003: 'US survey foot' };

/** The GeoTIFF fields that place an image, and give its unit. */
export function geoFields(image: Image, crs: Crs | null): Field[] {
  const fields: Field[] = [
    { tag: TAG.pixelScale, type: 'double', values: [image.pixelWidth, image.pixelHeight, 0] },
    { tag: TAG.tiePoint, type: 'double', values: [0, 0, 0, image.west, image.north, 0] },
  ];
  const unit = unitOf(image.layer, crs);
  const item = `<Item name="UNITTYPE" sample="0" role="unittype">${unit}</Item>`;
  if (unit) fields.push({ tag: TAG.gdal, type: 'ascii', values: `<GDALMetadata>${item}</GDALMetadata>` });
  // Any key at all would have readers invent an unnamed CRS.
  return crs
    ? [...fields, ...keyFields({ ...keysFor(crs, image.layer), [GEO_KEY.rasterType]: PIXEL_IS_AREA })]
    : fields;
}

function unitOf(layer: Layer, crs: Crs | null): string | undefined {
  if (layer === 'slope' || layer === 'aspect') return 'degree';
  return (layer === 'height' || layer === 'uncertainty') && crs?.vertical
    ? UNIT_NAMES[unitCodeOf(crs.metresPerZ) ?? 0]
    : undefined;
}

export function geoWarnings(crs: Crs | null, layer: Layer): string[] {
  const citation = crs && keysFor(crs, layer)[GEO_KEY.projectedCitation];
  if (typeof citation !== 'string' || citation.length <= LONGEST_CITATION) return [];
  return [
    'The CRS is too long for GDAL to read from a GeoTIFF, even when shortened. Fit with a shorter --crs, or assign it in your GIS.',
  ];
}

/** Readers label a band with the unit of the vertical CRS, so only heights get one. */
function keysFor(crs: Crs, layer: Layer): GeoKeys {
  const { geoKeys, definition } = crs;
  // A unit alone would make an unknown compound of a CRS that readers know.
  const hasHeights = layer === 'height' && (crs.vertical?.name ?? ELLIPSOIDAL) !== ELLIPSOIDAL;
  const citation = geoKeys[GEO_KEY.projectedCitation];
  if (geoKeys[GEO_KEY.modelType] !== USER_DEFINED || typeof citation !== 'string') {
    return hasHeights ? { ...geoKeys, ...verticalKeys(crs) } : geoKeys;
  }
  // With a citation GDAL looks at no other key.
  const whole = !hasHeights
    ? citation
    : withoutVertical(definition) === definition
      ? withVerticalWkt(citation, crs)
      : CITATION_START + definition;
  return { ...geoKeys, [GEO_KEY.projectedCitation]: shortenedCitation(whole) };
}

function verticalKeys(crs: Crs): GeoKeys {
  const { code, datum } = crs.vertical!;
  // GDAL names the compound CRS after the citation.
  if (code) return { [GEO_KEY.verticalCrs]: code, [GEO_KEY.verticalCitation]: describeHeights(crs) };
  const unit = unitCodeOf(crs.metresPerZ);
  // Keys cannot say "down", and no label is better than a wrong one.
  if (!unit || crs.metresPerZ < 0) return {};
  return {
    [GEO_KEY.verticalCrs]: USER_DEFINED,
    [GEO_KEY.verticalCitation]: describeHeights(crs),
    [GEO_KEY.verticalDatum]: datum ?? USER_DEFINED,
    [GEO_KEY.verticalUnits]: unit,
  };
}

function withVerticalWkt(citation: string, crs: Crs): string {
  const horizontal = citation.slice(CITATION_START.length);
  if (!/^(PROJCS|GEOGCS)/i.test(horizontal)) return citation;
  const quoted = (text: string): string => `"${text.replaceAll('"', "'")}"`;
  const { code, name } = crs.vertical!;
  const unit = unitOf('height', crs) ?? 'unknown';
  const parts = [
    quoted(describeHeights(crs)),
    `VERT_DATUM[${quoted(name ?? 'unknown')},2005]`,
    `UNIT["${unit}",${Math.abs(crs.metresPerZ)}]`,
    crs.metresPerZ < 0 ? 'AXIS["Depth",DOWN]' : 'AXIS["Height",UP]',
    ...(code ? [`AUTHORITY["EPSG","${code}"]`] : []),
  ];
  return `${CITATION_START}COMPD_CS[${quoted(crs.name)},${horizontal},VERT_CS[${parts.join()}]]`;
}

function keyFields(keys: GeoKeys): Field[] {
  const entries = Object.entries(keys);
  // Readers take a vertical CRS seriously only from GeoTIFF 1.1.
  const isCompound =
    GEO_KEY.verticalCrs in keys || /VERT(_?CS|CRS|ICALCRS)\s*\[/i.test(String(keys[GEO_KEY.projectedCitation]));
  const directory = [1, 1, isCompound ? 1 : 0, entries.length];
  const doubles: number[] = [];
  let ascii = '';
  for (const [key, value] of entries) {
    if (typeof value === 'number') directory.push(Number(key), 0, 1, value);
    else if (typeof value === 'string') {
      const text = `${value.replace(/[^ -~]/g, ' ')}|`;
      directory.push(Number(key), TAG.ascii, text.length, ascii.length);
      ascii += text;
    } else {
      directory.push(Number(key), TAG.doubles, value.length, doubles.length);
      doubles.push(...value);
    }
  }
  const fields: Field[] = [{ tag: TAG.keyDirectory, type: 'short', values: directory }];
  if (doubles.length > 0) fields.push({ tag: TAG.doubles, type: 'double', values: doubles });
  if (ascii) fields.push({ tag: TAG.ascii, type: 'ascii', values: ascii });
  return fields;
}
