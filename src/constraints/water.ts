// Polygons in which the surface is the water's: level, or for a river, linear on the Delaunay triangles of its banks.
import Delaunator from 'delaunator';
import { contains, EVERYWHERE, type Bounds } from '../core/bounds.js';
import { median, quantile, sumOver } from '../core/numbers.js';
import { boundsOf, pointsOf, XY, XYZ, type Place } from '../core/points.js';
import { bucketIndex } from '../spatial/box-index.js';
import { Disc } from '../spatial/disc.js';
import type { Neighbours } from '../spatial/neighbours.js';
import { edgesOfPolygons, Region } from '../spatial/region.js';
import type { Adjustment } from './adjusted-field.js';
import { lengthOf, SEGMENT, segmentsOf, type Line } from './lines/segments.js';

/** An outer ring and its islands. */
export type WaterBody = Line[];

/** A shore's level is the lower quartile of the points nearest to it, as they stand a little up the bank. */
const SHORE_QUANTILE = 0.25;
const SHORE_STATIONS = 400;

export const placesIn = (body: WaterBody): Place[][] => body.map((ring) => ring.map(([x, y]) => [x, y]));

/** By the half of the shore that has points nearest, as the rest may lie beyond the survey. */
export function shoreLevel(body: WaterBody, neighbours: Neighbours): number {
  const disc = new Disc(neighbours, 1);
  const segments = segmentsOf(body, sumOver(body, lengthOf) / SHORE_STATIONS, EVERYWHERE);
  const stride = SEGMENT * Math.ceil(segments.length / SEGMENT / (2 * SHORE_STATIONS));
  const nearest = Array.from({ length: Math.ceil(segments.length / stride) }, (_, i) => {
    disc.nearest(segments[stride * i], segments[stride * i + 1], 1);
    return { squared: disc.found[0], z: disc.found[3] };
  });
  const limit = median(nearest.map(({ squared }) => squared));
  return quantile(
    nearest.filter(({ squared }) => squared <= limit).map(({ z }) => z),
    SHORE_QUANTILE,
  );
}

/** The height of the water at a place, or NaN outside it. */
export function waterSurface(body: WaterBody): (x: number, y: number) => number {
  const region = new Region({ edges: edgesOfPolygons([placesIn(body)]), radius: 0 });
  const vertices = body.flat();
  const heightAt = vertices.every(([, , z]) => z === vertices[0][2]) ? () => vertices[0][2] : triangulated(vertices);
  const [place, isInside] = [pointsOf(new Float64Array(2), XY), new Uint8Array(1)];
  return (x, y) => {
    place.values[0] = x;
    place.values[1] = y;
    region.clearOutside(place, isInside.fill(1));
    return isInside[0] ? heightAt(x, y) : NaN;
  };
}

function triangulated(vertices: Line): (x: number, y: number) => number {
  const { triangles } = new Delaunator(
    Float64Array.from(vertices.flatMap(([x, y]) => [x - vertices[0][0], y - vertices[0][1]])),
  );
  const cornersOf = (triangle: number): Line => [0, 1, 2].map((k) => vertices[triangles[3 * triangle + k]]);
  const index = bucketIndex(
    Array.from({ length: triangles.length / 3 }, (_, i) => ({
      bounds: boundsOf(pointsOf(Float64Array.from(cornersOf(i).flat()), XYZ)),
    })),
  );
  return (x, y) => {
    // The triangle that the place is deepest in, as rounding may leave it just outside all of them.
    let [deepest, height] = [-Infinity, NaN];
    for (const triangle of index.search(x, y, x, y)) {
      const [[ax, ay, az], [bx, by, bz], [cx, cy, cz]] = cornersOf(triangle);
      const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
      const v = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) / area;
      const w = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / area;
      const depth = Math.min(1 - v - w, v, w);
      if (depth > deepest) [deepest, height] = [depth, az + v * (bz - az) + w * (cz - az)];
    }
    return height;
  };
}

/** Where bodies overlap, the first has its way. */
export function flooded(boxes: Bounds[], surfaceOf: (body: number) => (x: number, y: number) => number): Adjustment {
  const index = bucketIndex(boxes.map((bounds) => ({ bounds })));
  return ({ bounds }) => {
    const near = index.search(...bounds).sort((a, b) => a - b);
    if (near.length === 0) return undefined;
    return (x, y, z) => {
      for (const body of near) {
        const height = contains(boxes[body], x, y) ? surfaceOf(body)(x, y) : NaN;
        if (!Number.isNaN(height)) return height;
      }
      return z;
    };
  };
}
