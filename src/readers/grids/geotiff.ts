// A band of a GeoTIFF, read a few blocks at a time.
import { GeoTIFF, type GeoTIFFImage, type Pool } from 'geotiff';
import { badInput, refuse } from '../../core/errors.js';
import { excerpt, grouped, inBytes } from '../../core/words.js';
import { CITATION_START } from '../../crs/citation.js';
import { GEO_KEY, METRES_PER_UNIT_CODE, type GeoKeys } from '../../crs/crs.js';
import { bytesOf } from '../../system/files.js';
import { LONGEST_RECORD, rangesOfFile, unreadable } from '../bytes.js';
import { geoKeysOf } from '../las/crs.js';
import type { ReadOptions } from '../options.js';
import type { CutPiece, Format, Input, InputFile, Piece, PointSink, Tally } from '../reader.js';
import { crsBeside, crsStatedIn, type StatedCrs } from '../sidecars.js';
import { NoRowsError } from '../text/dialect.js';
import { CellRows, type GridForm } from './cells.js';
import { decodersFor } from './tiff-blocks.js';

const PIECE_PIXELS = 2 ** 19;
const MOST_IMAGES = 64;
const [PIXEL_IS_POINT, MASK, RGB, FLOAT] = [2, 4, 2, 3];

/** A window of whole blocks. The span is the whole file. */
interface TiffPiece extends Piece {
  form: GridForm;
  window: [left: number, top: number, right: number, bottom: number];
  band: number;
  /** The number of the image that tells which pixels have values. */
  mask?: number;
}

export const format: Format<TiffPiece> = {
  open: (file, options) =>
    openGeoTiff(file, options).catch((error: unknown) => {
      throw unreadable(file.name, 'the TIFF', error);
    }),
  load: (piece) =>
    loadWindow(piece).catch((error: unknown) => {
      throw unreadable(piece.name, `the block at row ${grouped(piece.window[1] + 1)}, or one after it,`, error);
    }),
};

/** The library reads ahead of what it needs, so a range may pass the end. */
function tiffAt(path: string, size: number): Promise<GeoTIFF> {
  const slice = ({ offset, length }: { offset: number; length: number }): ArrayBuffer => {
    if (offset >= size) throw new RangeError('it is cut short');
    return new Uint8Array(rangesOfFile(path)(offset, Math.min(length, size - offset))).buffer;
  };
  const source = { fetch: (slices: Parameters<typeof slice>[0][]) => Promise.resolve().then(() => slices.map(slice)) };
  return GeoTIFF.fromSource(source as never);
}

async function numbersOf(image: GeoTIFFImage, tag: string): Promise<number[]> {
  const value = (await image.fileDirectory.loadValue(tag as never)) as ArrayLike<number> | number | undefined;
  return typeof value === 'number' ? [value] : Array.from(value ?? [], Number);
}

const blockBytesOf = (image: GeoTIFFImage): number =>
  image.getTileWidth() * image.getTileHeight() * image.getBytesPerPixel();

async function openGeoTiff({ name, path, size }: InputFile, options: ReadOptions): Promise<Input> {
  const tiff = await tiffAt(path, size);
  const image = await tiff.getImage();
  const band = await chooseBand(name, image, options.z);
  await requireReadable(name, image, size);
  const keys = await keysOf(image);
  const { SCALE: scale = 1, OFFSET: offset = 0, UNITTYPE: unit } = (await image.getGDALMetadata(band)) ?? {};
  const mark = image.getGDALNoData() ?? undefined;
  const isSingle = image.getSampleFormat(band) === FLOAT && image.getBitsPerSample(band) === 32;
  const form: GridForm = {
    transform: await transformOf(name, image, keys),
    nodata: isSingle && mark !== undefined ? Math.fround(mark) : mark,
    scaling: [Number(scale), Number(offset)],
  };
  const base = { reader: 'GeoTIFF', name, path, start: 0, end: size, form, band, mask: await maskOf(tiff, image) };
  const [width, height] = [image.getWidth(), image.getHeight()];
  const [blockWidth, blockHeight] = [image.getTileWidth(), image.getTileHeight()];
  const across = Math.min(blockWidth * Math.ceil(PIECE_PIXELS / blockWidth / blockHeight), width);
  const down = blockHeight * Math.ceil(PIECE_PIXELS / across / blockHeight);
  function* pieces(): Iterable<CutPiece<TiffPiece>> {
    for (let top = 0; top < height; top += down) {
      for (let left = 0; left < width; left += across) {
        const [right, bottom] = [Math.min(left + across, width), Math.min(top + down, height)];
        const bytes = (size * (right - left) * (bottom - top)) / (width * height);
        yield { piece: { ...base, window: [left, top, right, bottom] }, bytes };
      }
    }
  }
  const { crs, warnings, sidecars } = await crsOf(name, keys, unit);
  return { name, reader: 'GeoTIFF', file: { path, size, sidecars }, crs, warnings, pieces };
}

/** Counted from 0. */
async function chooseBand(name: string, image: GeoTIFFImage, wanted: string | undefined): Promise<number> {
  const bands = image.getSamplesPerPixel();
  if (wanted !== undefined) {
    if (/^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= bands) return Number(wanted) - 1;
    refuse(`${name}: --z names "${excerpt(wanted)}", but in a GeoTIFF it is a band's number, from 1 to ${bands}.`);
  }
  const [colours = 1] = await numbersOf(image, 'PhotometricInterpretation');
  if (colours >= RGB)
    throw new NoRowsError(
      'input',
      `${name}: it is a picture in colour, and not heights. To fit a band all the same, give its number to --z.`,
    );
  if (bands === 1) return 0;
  throw badInput(`${name}: any of its ${bands} bands could be z. Choose one with --z, from 1 to ${bands}.`);
}

async function requireReadable(name: string, image: GeoTIFFImage, size: number): Promise<void> {
  const remedy = 'Write it again with gdal_translate -co TILED=YES';
  if (!(image.getWidth() * image.getHeight() > 0 && blockBytesOf(image) > 0)) throw new RangeError('it has no size');
  if (blockBytesOf(image) > LONGEST_RECORD)
    throw badInput(
      `${name}: each of its blocks is ${inBytes(blockBytesOf(image))}, and the limit is 64 MB. ${remedy}.`,
    );
  // The library would undo the predictor in the wrong byte order.
  if (!image.littleEndian && (await numbersOf(image, 'Predictor'))[0] > 1)
    throw badInput(`${name}: it is big-endian and has a predictor, which cannot be read together. ${remedy}.`);
  const kind = image.isTiled ? 'Tile' : 'Strip';
  const [starts, lengths] = [await numbersOf(image, `${kind}Offsets`), await numbersOf(image, `${kind}ByteCounts`)];
  const blocks =
    Math.ceil(image.getWidth() / image.getTileWidth()) * Math.ceil(image.getHeight() / image.getTileHeight());
  const planes = image.planarConfiguration === 2 ? image.getSamplesPerPixel() : 1;
  if (starts.length !== blocks * planes || lengths.length !== starts.length)
    throw new RangeError('its size does not match its blocks');
  if (starts.some((start, i) => start + lengths[i] > size)) throw new RangeError('it is cut short');
}

async function keysOf(image: GeoTIFFImage): Promise<GeoKeys> {
  const directory = Uint16Array.from(await numbersOf(image, 'GeoKeyDirectory'));
  const doubles = Float64Array.from(await numbersOf(image, 'GeoDoubleParams'));
  const text = await image.fileDirectory.loadValue('GeoAsciiParams');
  const ascii = Buffer.from(typeof text === 'string' ? text : '');
  return geoKeysOf(Buffer.from(bytesOf(directory)), Buffer.from(bytesOf(doubles)), ascii, ascii.length);
}

async function transformOf(name: string, image: GeoTIFFImage, keys: GeoKeys): Promise<GridForm['transform']> {
  const matrix = await numbersOf(image, 'ModelTransformation');
  const [[column, row, , x, y], [dx, dy]] = [
    await numbersOf(image, 'ModelTiepoint'),
    await numbersOf(image, 'ModelPixelScale'),
  ];
  const by =
    matrix.length === 16 ? [3, 0, 1, 7, 4, 5].map((i) => matrix[i]) : [x - column * dx, dx, 0, y + row * dy, 0, -dy];
  if (!by.every(Number.isFinite) || by[1] * by[5] === by[2] * by[4]) {
    const remedy = 'If it has a world file or control points, make a GeoTIFF of it with gdalwarp';
    throw new NoRowsError('input', `${name}: this TIFF does not say where its pixels lie. ${remedy}.`);
  }
  const half = keys[GEO_KEY.rasterType] === PIXEL_IS_POINT ? 0.5 : 0;
  return [by[0] - half * (by[1] + by[2]), by[1], by[2], by[3] - half * (by[4] + by[5]), by[4], by[5]];
}

async function maskOf(tiff: GeoTIFF, first: GeoTIFFImage): Promise<number | undefined> {
  for (let number = 1, image = first; number < MOST_IMAGES && image.fileDirectory.nextIFDByteOffset; number++) {
    image = await tiff.getImage(number);
    if ((await numbersOf(image, 'NewSubfileType'))[0] === MASK && image.getWidth() === first.getWidth()) return number;
  }
  return undefined;
}

/** `unit` is the band's, which often is all that tells feet from metres. */
async function crsOf(name: string, keys: GeoKeys, unit: unknown): Promise<StatedCrs> {
  const citation = String(keys[GEO_KEY.projectedCitation]);
  if (citation.startsWith(CITATION_START) && typeof keys[GEO_KEY.projectedCrs] !== 'number')
    return crsStatedIn(citation.slice(CITATION_START.length), name, 'its CRS');
  if (!(GEO_KEY.projectedCrs in keys || GEO_KEY.geographicCrs in keys)) return crsBeside(name);
  const unitCode =
    9001 +
    [/^(m|met(er|re)s?)$/i, /^(ft|foot|feet)$/i, /^(us.survey.f..t|ftus|us-ft)$/i].findIndex((each) =>
      each.test(String(unit)),
    );
  const implied: GeoKeys =
    METRES_PER_UNIT_CODE[unitCode] && !(GEO_KEY.verticalCrs in keys) ? { [GEO_KEY.verticalUnits]: unitCode } : {};
  const crs = (await import('../../crs/parse.js')).crsFromGeoKeys({ ...implied, ...keys });
  return {
    crs,
    warnings: crs ? [] : [`${name}: its GeoTIFF keys are not a CRS that tilefit knows. Give one with --crs.`],
  };
}

async function loadWindow({ path, end, form, window, band, mask }: TiffPiece): Promise<(sink: PointSink) => Tally> {
  const tiff = await tiffAt(path, end);
  const read = async (number: number, sample: number): Promise<ArrayLike<number>> => {
    const image = await tiff.getImage(number);
    if (blockBytesOf(image) > LONGEST_RECORD) throw new RangeError('a block is over 64 MB');
    const pool = decodersFor(blockBytesOf(image)) as unknown as Pool;
    return (await image.readRasters({ window, samples: [sample], pool }))[0];
  };
  const [values, flags] = [await read(0, band), mask === undefined ? undefined : await read(mask, 0)];
  const [left, top, right, bottom] = window;
  return (sink) => {
    const cells = new CellRows(form, sink);
    for (let row = top, i = 0; row < bottom; row++)
      for (let column = left; column < right; column++, i++) cells.add(column, row, flags?.[i] === 0 ? NaN : values[i]);
    return cells.finish();
  };
}
