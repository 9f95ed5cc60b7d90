// A vector tile of a survey's points.
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { pad } from '../../core/bounds.js';
import { significant } from '../../core/numbers.js';
import { boundsOf } from '../../core/points.js';
import { findPoints, type PointKind, type Stored } from '../../surface/source-points.js';
import type { Surface } from '../../surface/surface.js';
import { mapFrameOf } from './frame.js';
import { MAP_TILE_PIXELS, shareOfTile, type MapTile } from './mercator.js';

/** As fine as MapLibre keeps. */
const EXTENT = 8192;
const LATTICE = Float64Array.from({ length: 17 }, (_, i) => (i * MAP_TILE_PIXELS) / 16);

export interface PointTile extends MapTile {
  kind: PointKind;
}

/** Its layer `points` has their `z`, `residual` and `count`. */
export function renderPointTile(stored: Stored, surface: Surface, tile: PointTile): Uint8Array {
  const frame = mapFrameOf(surface.facts);
  if (!frame.touches(tile)) return new Uint8Array(0);
  // The tile's edges curve a little between the places of the lattice.
  const bounds = pad(boundsOf(frame.placesIn(tile, LATTICE, true)), frame.pixelAt(tile.z) / 4);
  const features = findPoints(stored, surface, tile.kind, [{ bounds }]).points.flatMap(
    ({ x, y, z, residual, count }) => {
      const [across, down] = shareOfTile(tile, frame.placement.toLonLat([x, y])).map((share) =>
        Math.floor(EXTENT * share),
      );
      if (!(Math.min(across, down) >= 0 && Math.max(across, down) < EXTENT)) return [];
      const known = Object.entries({ z: significant(z, 9), residual: significant(residual, 4), count });
      const tags = Object.fromEntries(known.filter(([, value]) => Number.isFinite(value)));
      return [{ type: 1 as const, tags, geometry: [[across, down] as [number, number]] }];
    },
  );
  return new Uint8Array(fromGeojsonVt({ points: { features } }, { version: 2, extent: EXTENT }));
}
