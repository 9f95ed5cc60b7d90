// A grid as text: Esri's ASCII grid, or a row of x, y and z for each pixel that has a value.
import type { Image, Patch, Pixels } from './raster/image.js';

/** The shortest digits that give back the same single-precision number, or all that a double is sure of. */
function digitsOf(pixels: Pixels, i: number): number {
  const value = pixels[i];
  if (pixels instanceof Float64Array) return Number(value.toPrecision(15));
  const short = Number(value.toPrecision(7));
  return Math.fround(short) === value ? short : Number(value.toPrecision(9));
}

/** The usual -9999, unless the values could reach it. */
export function nodataBelow(lowest: number): number {
  let nodata = -9999;
  while (nodata > 1.1 * lowest) nodata = 10 * nodata - 9;
  return nodata;
}

export function asciiGridHeader({ width, height, west, north, pixelHeight }: Image, nodata: number): string {
  const south = Number((north - height * pixelHeight).toPrecision(15));
  // The decimal point tells GDAL that the values are not whole numbers.
  return `ncols ${width}\nnrows ${height}\nxllcorner ${west}\nyllcorner ${south}\ncellsize ${pixelHeight}\nNODATA_value ${nodata}.0\n`;
}

export function asciiGridRows(pixels: Pixels, width: number, nodata: number): string {
  let text = '';
  pixels.forEach(
    (value, i) => (text += `${Number.isNaN(value) ? nodata : digitsOf(pixels, i)}${(i + 1) % width ? ' ' : '\n'}`),
  );
  return text;
}

export function xyzRows(pixels: Pixels, { image, top, width }: Patch): string {
  const centre = (edge: number, index: number, step: number): string =>
    String(Number((edge + (index + 0.5) * step).toPrecision(14)));
  const xs = Array.from({ length: width }, (_, column) => centre(image.west, column, image.pixelWidth));
  let text = '';
  for (let row = 0, i = 0; i < pixels.length; row++) {
    const y = centre(image.north, top + row, -image.pixelHeight);
    for (let column = 0; column < width; column++, i++) {
      if (!Number.isNaN(pixels[i])) text += `${xs[column]} ${y} ${digitsOf(pixels, i)}\n`;
    }
  }
  return text;
}
