// A Cloud Optimized GeoTIFF: all directories first, then the tiles from the smallest overview to the full image.
import type { Crs } from '../../crs/crs.js';
import { levelForPixel } from '../../surface/levels.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import type { AtomicFile } from '../../system/files.js';
import { patchesOf, type Image, type Patch } from '../raster/image.js';
import { encodeValues, layOutDirectories, type Field, type FieldType } from './directory.js';
import { geoFields } from './geo-fields.js';
import { TILE_PIXELS } from './tile.js';

const TILE_OFFSETS = 324;
const TILE_BYTE_COUNTS = 325;
const TILES_INDEXED_AT_ONCE = 4096;

const bytesAPixel = ({ isFloat64 }: Image): number => (isFloat64 ? 8 : 4);
/** Deflate can make a tile of noise slightly larger. */
const mostTileBytes = (image: Image): number => bytesAPixel(image) * TILE_PIXELS ** 2 + 1024;
const tileCount = ({ width, height }: Image): number =>
  Math.ceil(width / TILE_PIXELS) * Math.ceil(height / TILE_PIXELS);

/** The image, then halvings of it down to one tile. Each is drawn from the surface's own coarser levels. */
export function withOverviews(full: Image, facts: SurfaceFacts): Image[] {
  const images = [full];
  for (let last = full; tileCount(last) > 1; images.push(last)) {
    const [width, height] = [Math.ceil(last.width / 2), Math.ceil(last.height / 2)];
    const [pixelWidth, pixelHeight] = [
      (full.pixelWidth * full.width) / width,
      (full.pixelHeight * full.height) / height,
    ];
    last = {
      ...full,
      width,
      height,
      pixelWidth,
      pixelHeight,
      level: levelForPixel(facts, Math.max(pixelWidth, pixelHeight)),
    };
  }
  return images;
}

/** In the order of the file. */
export function* tilesOf(images: Image[]): Iterable<Patch> {
  for (const image of images.toReversed()) yield* patchesOf(image, TILE_PIXELS, {});
}

/** Whether the file could pass 4 GB. That must be settled before anything is compressed. */
export function needsBigTiff(images: Image[]): boolean {
  return images.reduce((sum, image) => sum + tileCount(image) * mostTileBytes(image), 2 ** 20) >= 2 ** 32;
}

export async function writeCog(
  file: AtomicFile,
  images: Image[],
  crs: Crs | null,
  tiles: AsyncIterable<Uint8Array>,
  big = needsBigTiff(images),
): Promise<void> {
  const offsetType = big ? 'long8' : 'long';
  const directories = images.map((image, i) => [
    ...imageFields(image, i > 0, offsetType),
    ...(i > 0 ? [] : geoFields(image, crs)),
  ]);
  const { bytes, end, places } = layOutDirectories(directories, big);
  file.append(bytes);
  file.length = end;

  let number = images.length - 1;
  let indexed = 0;
  let offsets: number[] = [];
  let lengths: number[] = [];
  for await (const tile of tiles) {
    offsets.push(file.length);
    lengths.push(tile.length);
    file.append(tile);
    const isLast = indexed + offsets.length === tileCount(images[number]);
    if (!isLast && offsets.length < TILES_INDEXED_AT_ONCE) continue;
    file.writeAt(encodeValues(offsetType, offsets), places[number].get(TILE_OFFSETS)! + indexed * (big ? 8 : 4));
    file.writeAt(encodeValues('long', lengths), places[number].get(TILE_BYTE_COUNTS)! + indexed * 4);
    indexed = isLast ? 0 : indexed + offsets.length;
    if (isLast) number--;
    [offsets, lengths] = [[], []];
  }
}

function imageFields(image: Image, isOverview: boolean, offsetType: FieldType): Field[] {
  const short = (tag: number, value: number): Field => ({ tag, type: 'short', values: [value] });
  const long = (tag: number, value: number): Field => ({ tag, type: 'long', values: [value] });
  const tiles = { count: tileCount(image) };
  return [
    long(254, isOverview ? 1 : 0),
    long(256, image.width),
    long(257, image.height),
    short(258, 8 * bytesAPixel(image)), // bits a sample
    short(259, 8), // deflate
    short(262, 1), // black is zero
    short(277, 1), // samples a pixel
    short(284, 1), // one plane
    short(317, 3), // floating-point predictor
    short(322, TILE_PIXELS),
    short(323, TILE_PIXELS),
    { tag: TILE_OFFSETS, type: offsetType, values: tiles },
    { tag: TILE_BYTE_COUNTS, type: 'long', values: tiles },
    short(339, 3), // IEEE floats
    { tag: 42113, type: 'ascii', values: 'nan' }, // GDAL's nodata
  ];
}
