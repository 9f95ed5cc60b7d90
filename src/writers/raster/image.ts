import type { Bounds } from '../../core/bounds.js';
import { pointsOf, XY, type Points } from '../../core/points.js';
import { evaluateLayer, type Layer } from '../../surface/layers.js';
import type { Surface } from '../../surface/surface.js';

const BAND_PIXELS = 2 ** 17;

/** A north-up grid of pixels, each the surface's value at its centre. */
export interface Image {
  layer: Layer;
  /** The outer edges of the north-west pixel. */
  west: number;
  north: number;
  pixelWidth: number;
  pixelHeight: number;
  width: number;
  height: number;
  /** The finest level of the surface to use. */
  level: number;
  exaggeration: number;
  /** Its values need double precision. */
  isFloat64?: boolean;
}

export type Pixels = Float32Array | Float64Array;

/** A rectangle of an image's pixels. */
export interface Patch {
  image: Image;
  left: number;
  top: number;
  width: number;
  height: number;
}

export function boundsOfImage({ west, north, pixelWidth, pixelHeight, width, height }: Image): Bounds {
  return [west, north - height * pixelHeight, west + width * pixelWidth, north];
}

/** Patches of up to `width` x `height` pixels, row by row from the north-west, each with `more` besides. */
export function* patchesOf<More>(image: Image, width: number, more: More, height = width): Iterable<Patch & More> {
  for (let top = 0; top < image.height; top += height) {
    for (let left = 0; left < image.width; left += width) {
      yield {
        image,
        left,
        top,
        width: Math.min(width, image.width - left),
        height: Math.min(height, image.height - top),
        ...more,
      };
    }
  }
}

/** Patches as wide as the image. */
export function bandsOf<More>(image: Image, more: More): Iterable<Patch & More> {
  return patchesOf(image, image.width, more, Math.ceil(BAND_PIXELS / image.width));
}

/** The corners of a patch's pixels, row by row from the north-west. */
export function cornerPlaces({ image, left, top, width, height }: Patch): Points {
  const values = new Float64Array(2 * (width + 1) * (height + 1));
  for (let row = 0, at = 0; row <= height; row++) {
    for (let column = 0; column <= width; column++) {
      values[at++] = image.west + (left + column) * image.pixelWidth;
      values[at++] = image.north - (top + row) * image.pixelHeight;
    }
  }
  return pointsOf(values, XY);
}

/** Pixels are evaluated in squares of this side, so that each part of the surface is loaded once. */
const SQUARE = 32;
const places = new Float64Array(2 * SQUARE * SQUARE);
const results = new Float64Array(SQUARE * SQUARE);
let buffer = new ArrayBuffer(0);

/** The patch's values row by row from the north, with NaN off the surface. They last until the next call. */
export function renderPatch(surface: Surface, patch: Patch): Pixels {
  const Numbers = patch.image.isFloat64 ? Float64Array : Float32Array;
  const count = patch.width * patch.height;
  if (buffer.byteLength < count * Numbers.BYTES_PER_ELEMENT)
    buffer = new ArrayBuffer(count * Numbers.BYTES_PER_ELEMENT);
  const pixels = new Numbers(buffer, 0, count);
  for (let top = 0; top < patch.height; top += SQUARE) {
    for (let left = 0; left < patch.width; left += SQUARE) renderSquare(surface, patch, left, top, pixels);
  }
  return pixels;
}

function renderSquare(surface: Surface, patch: Patch, left: number, top: number, pixels: Pixels): void {
  const { layer, west, north, pixelWidth, pixelHeight, level, exaggeration } = patch.image;
  const right = Math.min(left + SQUARE, patch.width);
  const bottom = Math.min(top + SQUARE, patch.height);
  let filled = 0;
  for (let row = top; row < bottom; row++) {
    for (let column = left; column < right; column++) {
      places[filled++] = west + (patch.left + column + 0.5) * pixelWidth;
      places[filled++] = north - (patch.top + row + 0.5) * pixelHeight;
    }
  }
  const square = pointsOf(places.subarray(0, filled), XY);
  evaluateLayer(surface, layer, square, { level, pixel: pixelHeight, exaggeration }, results);
  for (let row = top, i = 0; row < bottom; row++) {
    for (let at = row * patch.width + left; at < row * patch.width + right; at++) pixels[at] = results[i++];
  }
}
