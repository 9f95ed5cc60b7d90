import type { Bounds } from '../../core/bounds.js';
import { wrapLongitude } from '../../crs/frame.js';
import { isColoured, rampOf, type Colouring } from '../../surface/ramps.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import { isTerrain, type MapLayer } from './layers.js';
import type { MapFrame } from './mercator.js';

const MERCATOR_LIMIT = 85.051129;

/** What TileJSON 3 and a PMTiles archive both say of a layer. */
export function describeLayer(
  facts: SurfaceFacts,
  frame: MapFrame,
  layer: MapLayer,
  maxzoom: number,
  colouring?: Colouring,
) {
  const [west, east] = [frame.bounds[0], frame.bounds[2]];
  const [south, north] = [frame.bounds[1], frame.bounds[3]].map((lat) =>
    Math.min(Math.max(lat, -MERCATOR_LIMIT), MERCATOR_LIMIT),
  );
  // Bounds may not cross the antimeridian.
  const bounds: Bounds = west < -180 || east > 180 ? [-180, south, 180, north] : [west, south, east, north];
  const zoom = Math.floor(Math.log2(720 / Math.max(east - west, north - south)));
  return {
    name: layer,
    minzoom: 0,
    maxzoom,
    bounds,
    center: [wrapLongitude(-180, (west + east) / 2), (south + north) / 2, Math.min(Math.max(zoom, 0), maxzoom)],
    ...(layer === 'contours'
      ? { vector_layers: [{ id: layer, fields: { elevation: 'Number', major: 'Boolean' } }] }
      : { tileSize: 256 }),
    ...(isTerrain(layer) && { encoding: layer === 'terrarium' ? layer : 'mapbox' }),
    ...(isColoured(layer) && { ramp: rampOf(facts, layer, colouring) }),
  };
}

export type LayerDescription = ReturnType<typeof describeLayer>;
