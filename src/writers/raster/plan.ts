import { intersection, intersects, longerSide, type Bounds } from '../../core/bounds.js';
import { refuse } from '../../core/errors.js';
import { nearestRound } from '../../core/numbers.js';
import { grouped } from '../../core/words.js';
import type { NodeGrid } from '../../spatial/node-grid.js';
import type { Layer } from '../../surface/layers.js';
import { levelForPixel } from '../../surface/levels.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import { boundsOfImage, type Image } from './image.js';
import { needsDoubles } from './precision.js';

export interface ImageOptions {
  resolution?: number;
  bounds?: Bounds;
  exaggeration?: number;
  /** Marks a picture for the eye, and limits its default size. */
  pictureSide?: number;
  /** The pixels may not stretch to fit `bounds`. */
  isSquare?: boolean;
  /** By default, points that were the nodes of a grid become the centres of the pixels. */
  keepsNodeGrid?: boolean;
}

const MOST_PIXELS = 2 ** 37;
const MOST_PIXELS_A_SIDE = 2 ** 22;
/** With no --resolution, an image has at most this many pixels for each stored cell, or else `ALWAYS_ALLOWED`. */
const PIXELS_A_STORED_CELL = 32;
const ALWAYS_ALLOWED = 2 ** 24;
/** A small survey gets about this many pixels along its longer side, which a spline can fill smoothly. */
const SMALLEST_DEFAULT_GRID = 300;
const SMALLEST_DEFAULT_PICTURE = 800;
/** Smaller pixels than this part of a cell would show nothing more. */
const SMALLEST_PIXEL_CELLS = 1 / 4;
/** Edges within this part of a pixel of a grid line are on it. */
const SNAP = 1e-6;

/** The points' bounds, or as much of them as a clip leaves. */
function extentOfSurface({ extent, coverage }: SurfaceFacts): Bounds {
  return intersection(extent, coverage);
}

/** About the points' spacing, or less if that would leave too few pixels to look smooth. */
function naturalPixel(facts: SurfaceFacts): number {
  const pixel = Math.max(facts.spacing, SMALLEST_PIXEL_CELLS * facts.cell);
  return nearestRound(
    Math.min(pixel, longerSide(extentOfSurface(facts)) / SMALLEST_DEFAULT_GRID || Infinity),
    [1, 2, 2.5, 5],
  );
}

/** Lays out an export. */
export function planImage(facts: SurfaceFacts, layer: Layer, options: ImageOptions) {
  const { bounds, resolution, exaggeration = 1, pictureSide, isSquare, keepsNodeGrid } = options;
  const extent = extentOfSurface(facts);
  if (bounds && !meetsSurface(facts, bounds))
    refuse(`--bounds ${bounds.join()} misses the surface, which covers ${extent.join()}.`);
  const isFloat64 = needsDoubles(facts, layer);
  const layOut = (pixel: number): Image => ({
    layer,
    exaggeration,
    isFloat64,
    level: pictureSide ? levelForPixel(facts, pixel) : 0,
    ...(bounds ? filling(bounds, pixel, !resolution && !isSquare) : covering(extent, pixel)),
  });
  const nodeGrid = keepsNodeGrid && !resolution ? facts.nodeGrid : undefined;
  if (nodeGrid && !bounds && (!isSquare || nodeGrid.steps[0] === nodeGrid.steps[1])) {
    const onNodes = { layer, exaggeration, isFloat64, level: 0, ...centredOn(nodeGrid, extent) };
    if (isAffordable(facts, onNodes)) return { image: onNodes, warnings: [] };
  }
  const natural = nodeGrid ? Math.min(...nodeGrid.steps) : naturalPixel(facts);
  const pixel = resolution ?? defaultPixel(facts, natural, longerSide(bounds ?? extent), layOut, pictureSide);
  const image = layOut(pixel);
  const { width, height } = image;
  if (!(width * height <= MOST_PIXELS && Math.max(width, height) <= MOST_PIXELS_A_SIDE)) {
    const size = `${grouped(width)} x ${grouped(height)} pixels`;
    refuse(`--resolution ${pixel} gives ${size}, which is too many. Use larger pixels or smaller --bounds.`);
  }
  const warnings: string[] = [];
  if (!resolution && !pictureSide && pixel > natural) {
    warnings.push(
      `Most of the extent has little detail, so the pixels are ${pixel} wide. Choose with --resolution and --bounds.`,
    );
  }
  if (bounds && boundsOfImage(image).some((edge, i) => Math.abs(edge - bounds[i]) > 2 * SNAP * pixel)) {
    warnings.push('--bounds is not a whole number of pixels, so the image runs a little further east or south.');
  }
  return { image, warnings };
}

function meetsSurface({ seam, coverage }: SurfaceFacts, [west, south, east, north]: Bounds): boolean {
  return (seam !== null ? [-360, 0, 360] : [0]).some((turn) =>
    intersects([west + turn, south, east + turn, north], coverage),
  );
}

function defaultPixel(
  facts: SurfaceFacts,
  natural: number,
  side: number,
  layOut: (pixel: number) => Image,
  pictureSide?: number,
): number {
  let pixel = natural;
  if (pictureSide && side > 0) pixel = Math.min(pixel, nearestRound(side / SMALLEST_DEFAULT_PICTURE, [1, 2, 5]));
  while (!isAffordable(facts, layOut(pixel), pictureSide)) pixel *= 2;
  return pixel;
}

/** A few dense patches far apart must not ask for an enormous, empty image. */
function isAffordable(
  { storedCells }: SurfaceFacts,
  { width, height }: Image,
  longestSide = MOST_PIXELS_A_SIDE / 4,
): boolean {
  const allowed = Math.max(ALWAYS_ALLOWED, PIXELS_A_STORED_CELL * storedCells);
  return width * height <= allowed && Math.max(width, height) <= longestSide;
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

function centredOn({ node, steps }: NodeGrid, extent: Bounds): Layout {
  const [left, bottom, right, top] = extent.map((edge, i) => Math.round((edge - node[i % 2]) / steps[i % 2]));
  const edge = (axis: number, nodes: number): number => Number((node[axis] + nodes * steps[axis]).toPrecision(15));
  const [pixelWidth, pixelHeight] = steps;
  return {
    west: edge(0, left - 0.5),
    north: edge(1, top + 0.5),
    pixelWidth,
    pixelHeight,
    width: right - left + 1,
    height: top - bottom + 1,
  };
}

/** Starts at the north-west corner of `bounds`. With `stretch`, the pixels give way so that all four edges hold. */
function filling([west, south, east, north]: Bounds, pixel: number, stretch: boolean): Layout {
  const [width, height] = [east - west, north - south].map((side) => Math.max(Math.ceil(side / pixel - SNAP), 1));
  const [pixelWidth, pixelHeight] = stretch ? [(east - west) / width, (north - south) / height] : [pixel, pixel];
  return { west, north, pixelWidth, pixelHeight, width, height };
}
