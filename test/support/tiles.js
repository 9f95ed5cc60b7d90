import { PNG } from 'pngjs';
import { expect } from 'vitest';
import { createTileHandler, fit } from '../../src/index.ts';
import { run } from './gdal.js';

const HALF_WORLD = Math.PI * 6378137;

export function gdalTransform(from, to, places) {
  const output = run(
    'gdaltransform',
    ['-s_srs', from, '-t_srs', to, '-output_xy'],
    places.map((place) => place.join(' ')).join('\n'),
  );
  return output
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));
}

export function tileOver([lon, lat], z) {
  const north = Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI);
  return { z, x: Math.floor((lon / 360 + 0.5) * 2 ** z), y: Math.floor((0.5 - north) * 2 ** z) };
}

/** In Web Mercator metres, for pixel offsets from the tile's north-west corner. */
export function mercatorOf({ z, x, y }, column, row) {
  return [HALF_WORLD * ((2 * (x + column / 256)) / 2 ** z - 1), HALF_WORLD * (1 - (2 * (y + row / 256)) / 2 ** z)];
}

export const pathOf = (layer, { z, x, y }) => `${layer}/${z}/${x}/${y}.${layer === 'contours' ? 'pbf' : 'png'}`;

export async function bytesAt(url) {
  const response = await fetch(url);
  expect(response.status).toBe(200);
  return Buffer.from(await response.arrayBuffer());
}

/** A function from column and row to [r, g, b, a]. */
export function pixelsOf(bytes) {
  const { data, width } = PNG.sync.read(bytes);
  return (column, row) => [...data.subarray(4 * (row * width + column), 4 * (row * width + column + 1))];
}

export const fromTerrarium = ([r, g, b]) => r * 256 + g + b / 256 - 32768;
export const fromTerrainRgb = ([r, g, b]) => (r * 65536 + g * 256 + b) / 10 - 10000;

/** Interrupts a fit at the first report of progress that `isFarEnough`. */
export async function fitUntil(input, store, options, isFarEnough) {
  const controller = new AbortController();
  const onProgress = (progress) => isFarEnough(progress) && controller.abort();
  await expect(fit(input, store, { ...options, onProgress, signal: controller.signal })).rejects.toThrow(/Interrupted/);
}

/** A store's routes with no socket. With a test's `context`, they are closed when it ends. */
export async function handlerOf(context, store, options) {
  const handler = await createTileHandler(store, { workers: 1, ...options });
  context?.onTestFinished(() => handler.close());
  const get = (path) => handler.fetch(new Request(`http://localhost/${path}`));
  const json = async (path) => (await get(path)).json();
  const sceneWhen = async (holds) => {
    let scene;
    await expect.poll(async () => holds((scene = await json('viewer/scene.json'))), { timeout: 30_000 }).toBeTruthy();
    return scene;
  };
  return { ...handler, get, json, sceneWhen };
}
