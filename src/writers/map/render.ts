import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { pointsOf, XY, type Points } from '../../core/points.js';
import { evaluateLayer } from '../../surface/layers.js';
import { levelForPixel } from '../../surface/levels.js';
import { rampOf } from '../../surface/ramps.js';
import type { Surface } from '../../surface/surface.js';
import { contourInterval, reliefOf } from '../../surface/symbology.js';
import { paint, paintGrey } from '../colours.js';
import { levelOfContour, traceContours } from '../contours/trace.js';
import { encodePng } from '../png.js';
import { mapFrameOf } from './frame.js';
import { isTerrain, type ImageLayer, type MapLayer, type TerrainLayer, type TileSettings } from './layers.js';
import { MAP_TILE_PIXELS, type MapTile } from './mercator.js';

export interface TileRequest extends MapTile, TileSettings {
  layer: MapLayer;
}

export interface RenderedTile {
  bytes: Uint8Array;
  /** Nothing of the surface shows in it. */
  isEmpty: boolean;
}

const PIXELS = MAP_TILE_PIXELS ** 2;
const CENTRES = Float64Array.from({ length: MAP_TILE_PIXELS }, (_, i) => i + 0.5);
/** Contours are traced on every other pixel corner, and a little past the edges, so that neighbours' lines meet. */
const CONTOUR_STEP = 2;
const CONTOUR_NODES = Float64Array.from(
  { length: MAP_TILE_PIXELS / CONTOUR_STEP + 5 },
  (_, i) => CONTOUR_STEP * (i - 2),
);
const VECTOR_EXTENT = 4096;
const MAJOR_EVERY = 5;

/** Height = `base` + `step` x the colour as a 24-bit number. */
const ENCODINGS = { terrarium: { base: -32768, step: 1 / 256 }, 'terrain-rgb': { base: -10000, step: 0.1 } };

const STRIP_ROWS = 16;
/** The pixels of a strip, column by column. */
const STRIP = Int32Array.from(
  { length: STRIP_ROWS * MAP_TILE_PIXELS },
  (_, i) => (i % STRIP_ROWS) * MAP_TILE_PIXELS + Math.floor(i / STRIP_ROWS),
);

const strip = pointsOf(new Float64Array(2 * STRIP.length), XY);
const stripValues = new Float64Array(STRIP.length);
const stripShades = new Float64Array(STRIP.length);
const values = new Float64Array(PIXELS);
const shades = new Float64Array(PIXELS);
const colours = new Uint8Array(4 * PIXELS);
const clearPictures: Uint8Array[] = [];

export function renderMapTile(surface: Surface, request: TileRequest): RenderedTile {
  const frame = mapFrameOf(surface.facts);
  const { layer } = request;
  const pixel = frame.pixelAt(request.z);
  if (layer === 'contours') return contourTile(surface, frame.placesIn(request, CONTOUR_NODES, false), pixel, request);
  if (!isTerrain(layer) && !frame.touches(request)) return clearTile(surface, layer, request);
  const places = frame.placesIn(request, CENTRES, isTerrain(layer));
  return isTerrain(layer)
    ? terrainTile(surface, places, pixel, layer, request)
    : imageTile(surface, places, pixel, layer, request);
}

/** Off the surface the ground carries on, and beyond its box it stays level, so there is no cliff anywhere. */
function terrainTile(
  surface: Surface,
  places: Points,
  pixel: number,
  layer: TerrainLayer,
  { offset = 0, scale = 1 }: TileSettings,
): RenderedTile {
  const { facts } = surface;
  surface.evaluateBeyond(places, levelForPixel(facts, pixel), values);
  const [low, high] = facts.quality.surfaceRange.map((z, i) => z + (i - 0.5) * 0.2 * reliefOf(facts));
  const { base, step } = ENCODINGS[layer];
  for (let i = 0; i < PIXELS; i++) {
    const height = (Math.min(Math.max(values[i], low), high) - offset) * scale;
    const code = Math.min(Math.max(Math.round((height - base) / step), 0), 0xffffff);
    colours[3 * i] = code >> 16;
    colours[3 * i + 1] = code >> 8;
    colours[3 * i + 2] = code;
  }
  return { bytes: encodePng(colours, MAP_TILE_PIXELS, 3), isEmpty: false };
}

function imageTile(
  surface: Surface,
  places: Points,
  pixel: number,
  layer: ImageLayer,
  settings: TileSettings,
): RenderedTile {
  const { exaggeration } = settings;
  const view = { level: levelForPixel(surface.facts, pixel), pixel, exaggeration: exaggeration ?? 1 };
  const isShaded = exaggeration !== undefined && layer !== 'hillshade';
  // Strips, taken column by column, keep neighbours together, and each part of the surface in the cache while it is needed.
  for (let first = 0; first < PIXELS; first += STRIP.length) {
    for (let i = 0; i < STRIP.length; i++) {
      strip.values[2 * i] = places.values[2 * (first + STRIP[i])];
      strip.values[2 * i + 1] = places.values[2 * (first + STRIP[i]) + 1];
    }
    evaluateLayer(
      surface,
      layer === 'relief' ? 'height' : layer,
      strip,
      view,
      stripValues,
      isShaded ? stripShades : undefined,
    );
    for (let i = 0; i < STRIP.length; i++) {
      values[first + STRIP[i]] = stripValues[i];
      shades[first + STRIP[i]] = stripShades[i];
    }
  }
  if (layer === 'hillshade') paintGrey(values, colours);
  else paint(rampOf(surface.facts, layer, settings), values, colours, isShaded ? shades : undefined);
  return {
    bytes: encodePng(colours, MAP_TILE_PIXELS, layer === 'hillshade' ? 2 : 4),
    isEmpty: values.every(Number.isNaN),
  };
}

function clearTile({ facts }: Surface, layer: ImageLayer, settings: TileSettings): RenderedTile {
  // A ramp that cannot be had is refused on every tile alike.
  if (layer !== 'hillshade') rampOf(facts, layer, settings);
  const channels = layer === 'hillshade' ? 2 : 4;
  clearPictures[channels] ??= encodePng(new Uint8Array(channels * PIXELS), MAP_TILE_PIXELS, channels);
  return { bytes: clearPictures[channels], isEmpty: true };
}

function contourTile(surface: Surface, places: Points, pixel: number, settings: TileSettings): RenderedTile {
  const { facts } = surface;
  const interval = settings.interval ?? contourInterval(facts, pixel);
  const side = CONTOUR_NODES.length;
  surface.evaluate(places, levelForPixel(facts, CONTOUR_STEP * pixel), values);
  const toExtent = (node: number): number =>
    Math.round(((CONTOUR_NODES[0] + CONTOUR_STEP * node) * VECTOR_EXTENT) / MAP_TILE_PIXELS);
  const features = traceContours(values, side, side, interval).flatMap(({ step, path }) => {
    const line = Array.from({ length: path.length / 2 }, (_, i): [number, number] => [
      toExtent(path[2 * i]),
      toExtent(path[2 * i + 1]),
    ]);
    const distinct = line.filter(([x, y], i) => i === 0 || x !== line[i - 1][0] || y !== line[i - 1][1]);
    const tags = { elevation: levelOfContour(step, interval), major: step % MAJOR_EVERY === 0 };
    return distinct.length > 1 ? [{ type: 2 as const, tags, geometry: [distinct] }] : [];
  });
  const bytes = fromGeojsonVt({ contours: { features } }, { version: 2, extent: VECTOR_EXTENT });
  return { bytes: new Uint8Array(bytes), isEmpty: features.length === 0 };
}
