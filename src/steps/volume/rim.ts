// The heights along a polygon's own edge, which stand for the ground under a stockpile.
import { sumOver } from '../../core/numbers.js';
import type { Place } from '../../core/points.js';
import { groundScale } from '../../crs/crs.js';
import { directedRings } from '../../spatial/region.js';
import type { SurfaceFacts } from '../../surface/surface.js';

export interface Rim {
  /** As `meanValue` takes them, with x times `xScale`. There is none if the outer ring is all off the surface. */
  rings: Float64Array[];
  /** Makes a unit of x as long on the ground as one of y. */
  xScale: number;
  /** The share of its stations that have no height of their own. */
  missing: number;
}

const STATIONS = 384;
/** Heights are taken this share of the perimeter inside the edge, as a store may have been clipped at it. */
const INSET = 1e-7;

export async function rimOf(
  { crs }: SurfaceFacts,
  polygon: Place[][],
  heightsAt: (places: Place[]) => Promise<number[]>,
): Promise<Rim> {
  const [runX, runY] = groundScale(crs, polygon[0][0][1]);
  const xScale = runX / runY;
  const outlines = directedRings(polygon).map((ring) => ring.map(([x, y]): Place => [xScale * x, y]));
  const perimeter = sumOver(outlines, (ring) => sumOver(sidesOf(ring), ([a, b]) => distance(a, b)));
  const stations = outlines.map((ring) => stationsOn(ring, perimeter / STATIONS)).filter(({ length }) => length > 2);
  const heights = await heightsAt(
    stations.flatMap((ring) => inset(ring, INSET * perimeter)).map(([x, y]) => [x / xScale, y]),
  );
  const missing = heights.filter(Number.isNaN).length / heights.length;
  const rings = stations.map((ring) => bridged(ring, heights.splice(0, ring.length)));
  return { rings: rings[0] ? rings.filter((ring) => ring !== undefined) : [], xScale, missing };
}

const distance = (a: Place, b: Place): number => Math.hypot(b[0] - a[0], b[1] - a[1]);
const sidesOf = (ring: Place[]): [Place, Place][] => ring.map((place, i) => [place, ring[(i + 1) % ring.length]]);

/** The corners, but for those crowded together, and places between them at most `gap` apart. */
function stationsOn(ring: Place[], gap: number): Place[] {
  const corners = [ring[0]];
  const least = ring.length > STATIONS ? gap / 2 : 0;
  for (const place of ring) if (distance(place, corners.at(-1)!) > least) corners.push(place);
  return sidesOf(corners).flatMap(([a, b]) => {
    const count = Math.ceil(distance(a, b) / gap);
    return Array.from({ length: count }, (_, i): Place => [
      a[0] + ((b[0] - a[0]) * i) / count,
      a[1] + ((b[1] - a[1]) * i) / count,
    ]);
  });
}

/** To the left, across the line between each place's neighbours. */
function inset(ring: Place[], by: number): Place[] {
  return ring.map(([x, y], i) => {
    const [before, after] = [ring.at(i - 1)!, ring[(i + 1) % ring.length]];
    const scale = by / (distance(before, after) || Infinity);
    return [x - scale * (after[1] - before[1]), y + scale * (after[0] - before[0])];
  });
}

/** A station with no height takes one from the nearest on each side that have. */
function bridged(ring: Place[], heights: number[]): Float64Array | undefined {
  if (heights.every(Number.isNaN)) return undefined;
  const heightAt = (i: number): number => heights.at(i % ring.length)!;
  return Float64Array.from(
    ring.flatMap((place, i) => {
      let [back, on] = [0, 0];
      while (Number.isNaN(heightAt(i - back))) back++;
      while (Number.isNaN(heightAt(i + on))) on++;
      return [...place, on === 0 ? heights[i] : (on * heightAt(i - back) + back * heightAt(i + on)) / (back + on)];
    }),
  );
}
