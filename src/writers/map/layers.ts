import type { Colouring } from '../../surface/ramps.js';

const POINT_LAYERS = ['density', 'distance', 'residual', 'uncertainty'] as const;
const IMAGE_LAYERS = ['relief', 'hillshade', 'slope', ...POINT_LAYERS] as const;
const TERRAIN_LAYERS = ['terrarium', 'terrain-rgb'] as const;
export const MAP_LAYERS = [...IMAGE_LAYERS, ...TERRAIN_LAYERS, 'contours'] as const;

export type ImageLayer = (typeof IMAGE_LAYERS)[number];
export type TerrainLayer = (typeof TERRAIN_LAYERS)[number];
export type MapLayer = (typeof MAP_LAYERS)[number];

export interface TileSettings extends Colouring {
  /** How much steeper to shade. On a coloured layer, it adds shading. */
  exaggeration?: number;
  /** Terrain tiles encode (z - offset) x scale. */
  offset?: number;
  scale?: number;
  interval?: number;
}

export function isTerrain(layer: MapLayer): layer is TerrainLayer {
  return (TERRAIN_LAYERS as readonly string[]).includes(layer);
}

/** Whether it describes the points, which only a finished store has. */
export function isOfPoints(layer: MapLayer): layer is (typeof POINT_LAYERS)[number] {
  return (POINT_LAYERS as readonly string[]).includes(layer);
}

export function settingsOf(layer: MapLayer): (keyof TileSettings)[] {
  if (layer === 'contours') return ['interval'];
  if (layer === 'hillshade') return ['exaggeration'];
  return isTerrain(layer) ? ['offset', 'scale'] : ['exaggeration', 'ramp', 'min', 'max'];
}

export function extensionOf(layer: MapLayer): 'png' | 'pbf' {
  return layer === 'contours' ? 'pbf' : 'png';
}
