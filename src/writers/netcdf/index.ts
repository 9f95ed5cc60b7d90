// A grid as CF netCDF. Its rows run from the south, as GMT and xarray like them, so each band is written to its own place.
import { currentCrs } from '../../readers/resolve-crs.js';
import { bandsOf, renderPatch, type Image, type Patch, type Pixels } from '../raster/image.js';
import { rasterWriter } from '../raster/writer.js';
import { pixelsOf } from '../writer.js';
import { GLOBAL_ATTRIBUTES, variablesOf } from './conventions.js';
import { bigEndian, netcdfHeader } from './header.js';

interface Band {
  bytes: Uint8Array;
  low: number;
  high: number;
}

export const writer = rasterWriter<Patch, Band>({
  bytesAPixel: 4,
  render: (surface, band) => encodeBand(renderPatch(surface, band), band.width),
  async write(work, image) {
    const { file } = work;
    const { width, height } = image;
    const crs = await currentCrs(work.facts.crs);
    const headerWith = (range: [number, number]): Buffer => {
      const variables = variablesOf(image, crs, range);
      const [y, x] = variables.at(-1)!.dimensions;
      return netcdfHeader({ [x]: width, [y]: height }, GLOBAL_ATTRIBUTES, variables);
    };
    file.append(headerWith([NaN, NaN]), ...(crs ? [Buffer.alloc(4)] : []), ...centresOf(image).map(bigEndian));
    let position = (file.length += width * height * (image.isFloat64 ? 8 : 4));
    let [low, high] = [Infinity, -Infinity];
    for await (const band of work.render(bandsOf(image, {}), pixelsOf([image]))) {
      file.writeAt(band.bytes, (position -= band.bytes.length));
      [low, high] = [Math.min(low, band.low), Math.max(high, band.high)];
    }
    if (low <= high) file.writeAt(headerWith([low, high]), 0);
  },
});

function centresOf({ west, north, pixelWidth, pixelHeight, width, height }: Image): Float64Array[] {
  return [
    Float64Array.from({ length: width }, (_, column) => west + (column + 0.5) * pixelWidth),
    Float64Array.from({ length: height }, (_, row) => north - (height - row - 0.5) * pixelHeight),
  ];
}

function encodeBand(pixels: Pixels, width: number): Band {
  const flipped = pixels.slice();
  for (let at = 0; at < pixels.length; at += width)
    flipped.set(pixels.subarray(at, at + width), pixels.length - at - width);
  let [low, high] = [Infinity, -Infinity];
  for (const value of pixels) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return { bytes: bigEndian(flipped), low, high };
}
