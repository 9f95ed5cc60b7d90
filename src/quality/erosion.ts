// The concave outline of scattered places: their Delaunay triangles, eaten away from outside wherever an edge is a gap.
// Holes that the places enclose are never reached, and so stay filled.
import Delaunator from 'delaunator';
import { turn, type Place } from '../geometry/region.js';
import { median, quantile } from '../geometry/statistics.js';

/** An edge is a gap if it is this many times as long as is usual around it. */
const GAP = 4;
/** Thinning to squares lengthens the usual edge by about this much of a square. */
const THINNING_STRETCH = 0.6;
const SMOOTHING_ROUNDS = 2;
/** Below a half, as a place on a shore has as many neighbours along and across the void as behind it. */
const SMOOTHING_SHARE = 0.3;

type Edge = [from: number, to: number];

export interface Outline {
  /** Directed counter-clockwise around what is left. */
  boundary: Edge[];
  /** Edges that are no gap, but have no triangle left on either side: a lone track, say. */
  threads: Edge[];
  /** Each place's neighbours in the triangulation. */
  neighbours: number[][];
  /** For each place, whether triangles surround it. */
  isInner: boolean[];
}

const nextEdge = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
const triangleOf = (edge: number): number => Math.floor(edge / 3);

/** `thinning` is the side of the squares that the places stand for. */
export function erode(places: Place[], thinning: number): Outline {
  const [originX, originY] = places[0];
  const local = Float64Array.from(places.flatMap(([x, y]) => [(x - originX) / thinning, (y - originY) / thinning]));
  const { triangles, halfedges, hull } = new Delaunator(local);
  const lengthOf = ([a, b]: Edge): number =>
    Math.sqrt((local[2 * a] - local[2 * b]) ** 2 + (local[2 * a + 1] - local[2 * b + 1]) ** 2);
  const ends = (edge: number): Edge => [triangles[edge], triangles[nextEdge(edge)]];
  const neighbours = places.map((): number[] => []);
  const isInner = places.map(() => false);

  // Places on one line have no triangles, and the hull lists them in order.
  if (triangles.length === 0) {
    const steps = Array.from(hull.subarray(1), (to, i): Edge => [hull[i], to]);
    const usual = median(steps.map(lengthOf));
    return { boundary: [], threads: steps.filter((step) => lengthOf(step) <= GAP * usual), neighbours, isInner };
  }

  const longest = new Float64Array(triangles.length / 3);
  const trianglesAt = places.map((): number[] => []);
  triangles.forEach((from, edge) => {
    longest[triangleOf(edge)] = Math.max(longest[triangleOf(edge)], lengthOf(ends(edge)));
    trianglesAt[from].push(triangleOf(edge));
    neighbours[from].push(ends(edge)[1]);
    if (halfedges[edge] < 0) neighbours[ends(edge)[1]].push(from);
  });
  // Triangles are counted, not measured: those between tracks are many, and those across a void are few.
  const usual = median(longest);
  const usualNear = (place: number, rounds: number): number =>
    (known[rounds][place] ||=
      rounds === 0
        ? median(trianglesAt[place].map((each) => longest[each]))
        : quantile(
            neighbours[place].map((each) => usualNear(each, rounds - 1)),
            SMOOTHING_SHARE,
          ));
  const known = Array.from({ length: SMOOTHING_ROUNDS + 1 }, () => new Float64Array(places.length));
  const exceeds = (length: number, scale: number): boolean =>
    length > GAP * Math.max(scale - THINNING_STRETCH, THINNING_STRETCH);
  const isGap = (edge: Edge): boolean =>
    exceeds(lengthOf(edge), usual) && edge.every((end) => exceeds(lengthOf(edge), usualNear(end, SMOOTHING_ROUNDS)));

  const isEaten = new Uint8Array(longest.length);
  const exposed = [...halfedges.keys()].filter((edge) => halfedges[edge] < 0);
  for (let edge; (edge = exposed.pop()) !== undefined;) {
    if (isEaten[triangleOf(edge)] || !isGap(ends(edge))) continue;
    isEaten[triangleOf(edge)] = 1;
    exposed.push(
      ...[nextEdge(edge), nextEdge(nextEdge(edge))].map((side) => halfedges[side]).filter((twin) => twin >= 0),
    );
  }

  const isOutside = (edge: number): boolean => edge < 0 || isEaten[triangleOf(edge)] === 1;
  const boundary: Edge[] = [];
  const threads: Edge[] = [];
  halfedges.forEach((twin, edge) => {
    if (!isOutside(edge)) isInner[triangles[edge]] = true;
    if (!isOutside(twin)) return;
    if (!isOutside(edge)) boundary.push(ends(edge));
    else if (edge > twin && !isGap(ends(edge))) threads.push(ends(edge));
  });
  for (const [from] of boundary) isInner[from] = false;
  const area = boundary.reduce((sum, [from, to]) => sum + turn(places[0], places[from], places[to]), 0);
  if (area < 0) for (const edge of boundary) edge.reverse();
  return { boundary, threads, neighbours, isInner };
}
