// Esri's ASCII grid.
import { bandsOf, renderPatch, type Image, type Patch, type Pixels } from './raster/image.js';
import { digitsOf } from './raster/precision.js';
import { rasterWriter } from './raster/writer.js';
import { pixelsOf } from './writer.js';

export const writer = rasterWriter<Patch & { nodata: number }, Uint8Array>({
  bytesAPixel: 9,
  defaults: () => ({ isSquare: true }),
  render: (surface, band) =>
    new TextEncoder().encode(asciiGridRows(renderPatch(surface, band), band.width, band.nodata)),
  async write(work, image) {
    const { surfaceRange, residuals } = work.facts.quality;
    const nodata = nodataBelow(Math.min(surfaceRange[0], -Math.abs(residuals.largest.residual)));
    work.file.append(Buffer.from(asciiGridHeader(image, nodata)));
    for await (const rows of work.render(bandsOf(image, { nodata }), pixelsOf([image]))) work.file.append(rows);
  },
});

/** The usual -9999, unless the values could reach it. */
function nodataBelow(lowest: number): number {
  let nodata = -9999;
  while (nodata > 1.1 * lowest) nodata = 10 * nodata - 9;
  return nodata;
}

function asciiGridHeader({ width, height, west, north, pixelHeight }: Image, nodata: number): string {
  const south = Number((north - height * pixelHeight).toPrecision(15));
  // The decimal point tells GDAL that the values are not whole numbers.
  return `ncols ${width}\nnrows ${height}\nxllcorner ${west}\nyllcorner ${south}\ncellsize ${pixelHeight}\nNODATA_value ${nodata}.0\n`;
}

function asciiGridRows(pixels: Pixels, width: number, nodata: number): string {
  let text = '';
  pixels.forEach(
    (value, i) => (text += `${Number.isNaN(value) ? nodata : digitsOf(pixels, i)}${(i + 1) % width ? ' ' : '\n'}`),
  );
  return text;
}
