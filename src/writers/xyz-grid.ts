// A row of x, y and z for each pixel that has a value.
import { bandsOf, renderPatch, type Patch, type Pixels } from './raster/image.js';
import { digitsOf } from './raster/precision.js';
import { rasterWriter } from './raster/writer.js';
import { pixelsOf } from './writer.js';

export const writer = rasterWriter<Patch, Uint8Array>({
  bytesAPixel: 28,
  render: (surface, band) => new TextEncoder().encode(xyzRows(renderPatch(surface, band), band)),
  async write(work, image) {
    for await (const rows of work.render(bandsOf(image, {}), pixelsOf([image]))) work.file.append(rows);
  },
});

function xyzRows(pixels: Pixels, { image, top, width }: Patch): string {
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
