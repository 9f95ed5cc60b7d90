import { GEO_KEY, type Crs, type GeoKeys } from '../../geometry/crs.js';
import type { Image } from '../raster.js';
import type { Field } from './directory.js';

const TAG = { pixelScale: 33550, tiePoint: 33922, keyDirectory: 34735, doubles: 34736, ascii: 34737 };
const PIXEL_IS_AREA = 1;

/** The GeoTIFF fields that place an image. */
export function geoFields(image: Image, crs: Crs | null): Field[] {
  return [
    { tag: TAG.pixelScale, type: 'double', values: [image.pixelWidth, image.pixelHeight, 0] },
    { tag: TAG.tiePoint, type: 'double', values: [0, 0, 0, image.west, image.north, 0] },
    // Any key at all would have readers invent an unnamed CRS.
    ...(crs ? keyFields({ ...crs.geoKeys, [GEO_KEY.rasterType]: PIXEL_IS_AREA }) : []),
  ];
}

function keyFields(keys: GeoKeys): Field[] {
  const entries = Object.entries(keys);
  // Readers take a vertical CRS seriously only from GeoTIFF 1.1.
  const directory = [1, 1, GEO_KEY.verticalCrs in keys ? 1 : 0, entries.length];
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
