import { TilefitError } from '../errors.js';
import { intersection, intersects, longerSide, type Bounds } from '../geometry/bounds.js';
import { boundsFromPlane } from '../geometry/frame.js';
import { BLOCK_CELLS, cellSize } from '../geometry/grid.js';
import { nearestRound } from '../geometry/round.js';
import type { Model } from '../methods/method.js';
import type { FinishedJob } from '../store/manifest.js';
import { grouped } from '../words.js';
import type { Layer } from './layers.js';
import { boundsOfImage, type Image } from './raster.js';

export interface ImageOptions {
  resolution?: number;
  bounds?: Bounds;
  exaggeration?: number;
  /** Marks a picture for the eye, and limits its default size. */
  pictureSide?: number;
  /** The pixels may not stretch to fit `bounds`. */
  isSquare?: boolean;
}

const MOST_PIXELS = 2 ** 37;
const MOST_PIXELS_A_SIDE = 2 ** 22;
/** With no --resolution, an image has at most this many pixels for each stored cell, or else `ALWAYS_ALLOWED`. */
const PIXELS_A_STORED_CELL = 16;
const ALWAYS_ALLOWED = 2 ** 24;
/** A picture of a small survey is drawn this large, which a spline can do smoothly. */
const SMALLEST_DEFAULT_PICTURE = 800;
/** Edges within this part of a pixel of a grid line are on it. */
const SNAP = 1e-6;

/** The level whose cells are nearest in size to a pixel, which therefore does not alias. */
export function levelForPixel(model: Model, pixel: number): number {
  let level = 0;
  while (level < model.topLevel && cellSize(model, level) * Math.SQRT2 < pixel) level++;
  return level;
}

/** The points' bounds, or as much of them as a clip leaves. */
function extentOfSurface({ survey, coverage }: FinishedJob): Bounds {
  return intersection(survey.bounds, boundsFromPlane(survey.frame, coverage.bounds));
}

/** About the points' spacing, but fine enough for the spline's detail, and not so fine as to be wasted on it. */
function naturalPixel({ model, coverage }: FinishedJob): number {
  return nearestRound(Math.min(Math.max(coverage.spacing, model.cell / 2), model.cell), [1, 2, 2.5, 5]);
}

/** Lays out an export. */
export function planImage(job: FinishedJob, layer: Layer, options: ImageOptions) {
  const { bounds, resolution, exaggeration = 1, pictureSide, isSquare } = options;
  const extent = extentOfSurface(job);
  if (bounds && !meetsSurface(job, bounds)) {
    throw new TilefitError('usage', `--bounds ${bounds.join()} misses the surface, which covers ${extent.join()}.`);
  }
  const layOut = (pixel: number): Image => ({
    layer,
    exaggeration,
    level: pictureSide ? levelForPixel(job.model, pixel) : 0,
    ...(bounds ? filling(bounds, pixel, !resolution && !isSquare) : covering(extent, pixel)),
  });
  const pixel = resolution ?? defaultPixel(job, longerSide(bounds ?? extent), layOut, pictureSide);
  const image = layOut(pixel);
  const { width, height } = image;
  if (!(width * height <= MOST_PIXELS && Math.max(width, height) <= MOST_PIXELS_A_SIDE)) {
    const size = `${grouped(width)} x ${grouped(height)} pixels`;
    throw new TilefitError(
      'usage',
      `--resolution ${pixel} gives ${size}, which is too many. Use larger pixels or smaller --bounds.`,
    );
  }
  const warnings: string[] = [];
  if (!resolution && !pictureSide && pixel > naturalPixel(job)) {
    warnings.push(
      `Most of the extent has little detail, so the pixels are ${pixel} wide. Choose with --resolution and --bounds.`,
    );
  }
  if (bounds && boundsOfImage(image).some((edge, i) => Math.abs(edge - bounds[i]) > 2 * SNAP * pixel)) {
    warnings.push('--bounds is not a whole number of pixels, so the image runs a little further east or south.');
  }
  return { image, warnings };
}

function meetsSurface({ survey, coverage }: FinishedJob, [west, south, east, north]: Bounds): boolean {
  const covered = boundsFromPlane(survey.frame, coverage.bounds);
  return (survey.frame ? [-360, 0, 360] : [0]).some((turn) =>
    intersects([west + turn, south, east + turn, north], covered),
  );
}

function defaultPixel(job: FinishedJob, side: number, layOut: (pixel: number) => Image, pictureSide?: number): number {
  let pixel = naturalPixel(job);
  if (pictureSide && side > 0) pixel = Math.min(pixel, nearestRound(side / SMALLEST_DEFAULT_PICTURE, [1, 2, 5]));
  const allowed = Math.max(ALWAYS_ALLOWED, PIXELS_A_STORED_CELL * BLOCK_CELLS ** 2 * Math.max(...job.blocks));
  const fits = ({ width, height }: Image): boolean =>
    width * height <= allowed && Math.max(width, height) <= (pictureSide ?? MOST_PIXELS_A_SIDE / 4);
  while (!fits(layOut(pixel))) pixel *= 2;
  return pixel;
}

type Layout = Omit<Image, 'layer' | 'level' | 'exaggeration'>;

/** Pixel edges fall on multiples of the pixel, so that exports of neighbouring surveys line up. */
function covering([west, south, east, north]: Bounds, pixel: number): Layout {
  const left = Math.floor(west / pixel + SNAP);
  const bottom = Math.floor(south / pixel + SNAP);
  const width = Math.max(Math.ceil(east / pixel - SNAP) - left, 1);
  const height = Math.max(Math.ceil(north / pixel - SNAP) - bottom, 1);
  const edge = (pixels: number): number => Number((pixels * pixel).toPrecision(15));
  return { west: edge(left), north: edge(bottom + height), pixelWidth: pixel, pixelHeight: pixel, width, height };
}

/** Starts at the north-west corner of `bounds`. With `stretch`, the pixels give way so that all four edges hold. */
function filling([west, south, east, north]: Bounds, pixel: number, stretch: boolean): Layout {
  const [width, height] = [east - west, north - south].map((side) => Math.max(Math.ceil(side / pixel - SNAP), 1));
  const [pixelWidth, pixelHeight] = stretch ? [(east - west) / width, (north - south) / height] : [pixel, pixel];
  return { west, north, pixelWidth, pixelHeight, width, height };
}
