// Sorts loose rings into polygons, as their direction cannot be trusted: a ring inside an odd number of others is a hole.
import Flatbush from 'flatbush';
import { boundsOf, pointsOf, XY } from '../../core/points.js';
import { signedArea } from '../../spatial/region.js';
import { placesOf, type Vertex } from './shapes.js';

/** How many of a ring's vertices are tried. Some may touch the ring around it. */
const TRIED = 16;

export function nestRings(rings: Vertex[][]): Vertex[][][] {
  if (rings.length <= 1) return rings.map((ring) => [ring]);
  const items = rings.map((ring) => {
    const places = placesOf(ring);
    return { ring, area: Math.abs(signedArea(places)), box: boundsOf(pointsOf(Float64Array.from(places.flat()), XY)) };
  });
  const index = new Flatbush(items.length);
  for (const { box } of items) index.add(...box);
  index.finish();
  const polygons = new Map<number, Vertex[][]>();
  // The largest first, so that the ring around each is already known to be an outline or a hole.
  for (const i of [...items.keys()].sort((a, b) => items[b].area - items[a].area)) {
    const { ring, area, box } = items[i];
    const holdsBox = (other: number): boolean =>
      items[other].area > area &&
      items[other].box.every((edge, side) => (side < 2 ? edge <= box[side] : edge >= box[side]));
    const around = index
      .search(...box, holdsBox)
      .sort((a, b) => items[a].area - items[b].area)
      .find((other) => liesIn(ring, items[other].ring));
    if (polygons.get(around ?? -1)?.push(ring) === undefined) polygons.set(i, [ring]);
  }
  return [...polygons].sort(([a], [b]) => a - b).map(([, polygon]) => polygon);
}

function liesIn(ring: Vertex[], outer: Vertex[]): boolean {
  const tried = ring.filter((_, i) => i % Math.ceil(ring.length / TRIED) === 0);
  const sides = tried.map((vertex) => sideOf(vertex, outer));
  return sides.includes('in') && !sides.includes('out');
}

function sideOf([x, y]: Vertex, ring: Vertex[]): 'in' | 'on' | 'out' {
  let isInside = false;
  for (let i = 0, last = ring.length - 1; i < ring.length; last = i++) {
    const [ax, ay] = ring[last];
    const [bx, by] = ring[i];
    const cross = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
    if (cross === 0 && (x - ax) * (x - bx) <= 0 && (y - ay) * (y - by) <= 0) return 'on';
    if (ay > y !== by > y && cross > 0 === by > ay) isInside = !isInside;
  }
  return isInside ? 'in' : 'out';
}
