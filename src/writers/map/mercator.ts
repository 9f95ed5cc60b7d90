// Web Mercator map tiles, and where their pixels fall on a surface.
import type { Bounds } from '../../core/bounds.js';
import { pointsOf, XY, type Place, type Points } from '../../core/points.js';
import { wrapLongitude } from '../../crs/frame.js';
import { lonLatBounds, type Placement } from '../../crs/placement.js';

export const MAP_TILE_PIXELS = 256;
export const DEEPEST_ZOOM = 26;
const EQUATOR_METRES = 2 * Math.PI * 6378137;
/** Places are projected on a lattice of this many steps a tile, and interpolated between: to a hundredth of a pixel. */
const LATTICE_STEPS = 16;

const places = new Float64Array(2 * MAP_TILE_PIXELS ** 2);

export interface MapTile {
  z: number;
  x: number;
  y: number;
}

/** To the world as a unit square from its north-west corner. */
function toWorld([lon, lat]: Place): Place {
  const y = 0.5 - Math.asinh(Math.tan((Math.min(Math.max(lat, -89), 89) * Math.PI) / 180)) / (2 * Math.PI);
  return [lon / 360 + 0.5, y];
}

function fromWorld(x: number, y: number): Place {
  return [360 * (x - 0.5), (Math.atan(Math.sinh(2 * Math.PI * (0.5 - y))) * 180) / Math.PI];
}

/** Where a place is, in the tile's sides from its north-west corner. */
export function shareOfTile({ z, x, y }: MapTile, [lon, lat]: Place): Place {
  const [across, down] = toWorld([wrapLongitude(-180, lon), lat]);
  return [across * 2 ** z - x, down * 2 ** z - y];
}

/** A surface's box on the map. */
export class MapFrame {
  /** In degrees. The east may pass 180. */
  readonly bounds: Bounds;
  readonly #world: Bounds;

  constructor(
    readonly placement: Placement,
    ownBounds: Bounds,
  ) {
    const [west, south, east, north] = (this.bounds = lonLatBounds(placement, ownBounds));
    this.#world = [...toWorld([west, north]), ...toWorld([east, south])];
  }

  /** The side of a pixel in the surface's units, at its middle latitude. */
  pixelAt(zoom: number): number {
    const shrink = this.placement.isLocal ? 1 : Math.cos((((this.bounds[1] + this.bounds[3]) / 2) * Math.PI) / 180);
    return (EQUATOR_METRES * shrink) / MAP_TILE_PIXELS / 2 ** zoom / this.placement.metresPerUnit;
  }

  /** The first zoom whose pixels are no larger. */
  zoomFor(pixel: number): number {
    return Math.min(Math.max(Math.ceil(Math.log2(this.pixelAt(0) / pixel)), 0), DEEPEST_ZOOM);
  }

  touches({ z, x, y }: MapTile): boolean {
    const [west, north, east, south] = this.#world.map((edge) => edge * 2 ** z);
    return (
      y <= south &&
      y + 1 >= north &&
      [-1, 0, 1].some((turns) => x + turns * 2 ** z <= east && x + 1 + turns * 2 ** z >= west)
    );
  }

  /**
   * The surface's coordinates at a square grid of a tile's pixel offsets, row by row from the north. Those beyond the
   * box are NaN, or if `clamps`, the nearest place on its edge. They last until the next call.
   */
  placesIn({ z, x, y }: MapTile, offsets: Float64Array, clamps: boolean): Points {
    const [west, north, east, south] = this.#world;
    const toShare = (tile: number) => (offset: number) => (tile + offset / MAP_TILE_PIXELS) / 2 ** z;
    const seam = 180 * (west + east) - 180;
    const columns = axisOf(
      offsets.map(toShare(x)).map((share) => wrapLongitude(seam, 360 * share) / 360),
      west,
      east,
      clamps,
    );
    const rows = axisOf(offsets.map(toShare(y)), north, south, clamps);
    const lattice = Float64Array.from(
      rows.knots.flatMap((v) => columns.knots.flatMap((u) => this.placement.fromLonLat(fromWorld(u, v)))),
    );
    const values = places.subarray(0, 2 * offsets.length ** 2);
    const { steps, shares } = columns;
    const line = new Float64Array(2 * columns.knots.length);
    for (let row = 0, at = 0; row < offsets.length; row++) {
      const [above, down] = [line.length * rows.steps[row], rows.shares[row]];
      for (let k = 0; k < line.length; k++)
        line[k] = lattice[above + k] + down * (lattice[above + line.length + k] - lattice[above + k]);
      for (let column = 0; column < offsets.length; column++) {
        const left = 2 * steps[column];
        values[at++] = line[left] + shares[column] * (line[left + 2] - line[left]);
        values[at++] = line[left + 1] + shares[column] * (line[left + 3] - line[left + 1]);
      }
    }
    return pointsOf(values, XY);
  }
}

/** The lattice along one axis, only over the box: a projection may be wild far from it. */
function axisOf(positions: Float64Array, low: number, high: number, clamps: boolean) {
  const clamped = positions.map((position) => Math.min(Math.max(position, low), high));
  const [first, last] = [Math.min(...clamped), Math.max(...clamped)];
  const along = clamped.map((position) => (LATTICE_STEPS * (position - first)) / (last - first) || 0);
  const steps = Int32Array.from(along, (position) => Math.min(Math.floor(position), LATTICE_STEPS - 1));
  return {
    knots: Array.from({ length: LATTICE_STEPS + 1 }, (_, i) => first + ((last - first) * i) / LATTICE_STEPS),
    steps,
    shares: along.map((position, i) => (clamps || clamped[i] === positions[i] ? position - steps[i] : NaN)),
  };
}
