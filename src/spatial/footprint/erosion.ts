// A concave hull, as a chi-shape with a local length threshold: Delaunay triangles are removed from outside while their
// exposed edge is long. Holes that the places enclose are never reached, and so stay filled.
import Delaunator from 'delaunator';
import { median, quantile } from '../../core/numbers.js';
import type { Place } from '../../core/points.js';
import { turn } from '../region.js';

/** An edge is a gap if it is this many times as long as is usual around it. */
const GAP = 4;
/** Thinning to squares lengthens the usual edge by about this much of a square. */
const THINNING_STRETCH = 0.6;
const SMOOTHING_ROUNDS = 2;
/** Below a half, as a place on a shore has as many neighbours along and across the void as behind it. */
const SMOOTHING_SHARE = 0.3;

type Triangles = Delaunator<Float64Array>;
type Edge = [from: number, to: number];

export interface Outline {
  /** Directed counter-clockwise around what is left. */
  boundary: Edge[];
  /** Edges that are no gap, but have no triangle left on either side: a lone track, say. */
  threads: Edge[];
  /** The places that triangles do not surround. */
  outer: number[];
  /** A place's neighbours in the triangulation. */
  neighboursOf: (place: number) => number[];
}

const nextEdge = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
const triangleOf = (edge: number): number => Math.floor(edge / 3);

const endsOf = ({ triangles }: Triangles, edge: number): Edge => [triangles[edge], triangles[nextEdge(edge)]];

function lengthOf(local: Float64Array, a: number, b: number): number {
  return Math.sqrt((local[2 * a] - local[2 * b]) ** 2 + (local[2 * a + 1] - local[2 * b + 1]) ** 2);
}

function longestSides({ triangles, coords }: Triangles): Float64Array {
  const longest = new Float64Array(triangles.length / 3);
  for (let edge = 0; edge < triangles.length; edge++) {
    const length = lengthOf(coords, triangles[edge], triangles[nextEdge(edge)]);
    longest[triangleOf(edge)] = Math.max(longest[triangleOf(edge)], length);
  }
  return longest;
}

/** For each place, an edge that leaves it, or -1. On the hull it is the hull's, from which a turn meets all the others. */
function firstEdges({ triangles, halfedges, coords }: Triangles): Int32Array {
  const first = new Int32Array(coords.length / 2).fill(-1);
  for (let edge = 0; edge < triangles.length; edge++) {
    if (halfedges[edge] < 0 || first[triangles[edge]] < 0) first[triangles[edge]] = edge;
  }
  return first;
}

/** The edges that have no triangle left beyond them. */
function exposedEdges({ halfedges }: Triangles, isEaten: Uint8Array): number[] {
  const exposed: number[] = [];
  for (let edge = 0; edge < halfedges.length; edge++) {
    if (halfedges[edge] < 0 || isEaten[triangleOf(halfedges[edge])]) exposed.push(edge);
  }
  return exposed;
}

/** `places` are x and y in pairs, and `thinning` is the side of the squares that they stand for. */
export function erode(places: Float64Array, thinning: number): Outline {
  const local = places.map((value, at) => (value - places[at & 1]) / thinning);
  const mesh = new Delaunator(local);
  const { triangles, halfedges, hull } = mesh;
  const first = firstEdges(mesh);
  const unused = [...first.keys()].filter((place) => first[place] < 0);

  // Places on one line have no triangles, and the hull lists them in order.
  if (triangles.length === 0) {
    const steps = Array.from(hull.subarray(1), (to, i): Edge => [hull[i], to]);
    const usual = median(steps.map((step) => lengthOf(local, ...step)));
    const threads = steps.filter((step) => lengthOf(local, ...step) <= GAP * usual);
    return { boundary: [], threads, outer: unused, neighboursOf: () => [] };
  }

  const edgesFrom = (place: number): number[] => {
    const edges: number[] = [];
    for (let edge = first[place]; edge >= 0 && edge !== edges[0]; edge = halfedges[nextEdge(nextEdge(edge))])
      edges.push(edge);
    return edges;
  };
  const neighboursOf = (place: number): number[] =>
    edgesFrom(place).flatMap((edge) => {
      const back = nextEdge(nextEdge(edge));
      return halfedges[back] < 0 ? [triangles[nextEdge(edge)], triangles[back]] : triangles[nextEdge(edge)];
    });
  const longest = longestSides(mesh);
  // Triangles are counted, not measured: those between tracks are many, and those across a void are few.
  const usual = median(longest);
  const usualNear = (place: number, rounds: number): number =>
    (known[rounds][place] ||=
      rounds === 0
        ? median(edgesFrom(place).map((edge) => longest[triangleOf(edge)]))
        : quantile(
            neighboursOf(place).map((each) => usualNear(each, rounds - 1)),
            SMOOTHING_SHARE,
          ));
  const known = Array.from({ length: SMOOTHING_ROUNDS + 1 }, () => new Float64Array(first.length));
  const isGap = (edge: number): boolean => {
    const ends = endsOf(mesh, edge);
    const exceeds = (scale: number): boolean =>
      lengthOf(local, ...ends) > GAP * Math.max(scale - THINNING_STRETCH, THINNING_STRETCH);
    return exceeds(usual) && ends.every((end) => exceeds(usualNear(end, SMOOTHING_ROUNDS)));
  };

  const isEaten = new Uint8Array(longest.length);
  for (let waiting = exposedEdges(mesh, isEaten), edge; (edge = waiting.pop()) !== undefined;) {
    if (isEaten[triangleOf(edge)] || !isGap(edge)) continue;
    isEaten[triangleOf(edge)] = 1;
    waiting.push(
      ...[nextEdge(edge), nextEdge(nextEdge(edge))].map((side) => halfedges[side]).filter((twin) => twin >= 0),
    );
  }

  const exposed = exposedEdges(mesh, isEaten);
  const boundary = exposed.filter((edge) => !isEaten[triangleOf(edge)]).map((edge) => endsOf(mesh, edge));
  const threads = exposed
    .filter((edge) => isEaten[triangleOf(edge)] && edge > halfedges[edge] && !isGap(edge))
    .map((edge) => endsOf(mesh, edge));
  const placeAt = (i: number): Place => [local[2 * i], local[2 * i + 1]];
  const area = boundary.reduce((sum, [from, to]) => sum + turn([0, 0], placeAt(from), placeAt(to)), 0);
  if (area < 0) for (const edge of boundary) edge.reverse();
  const outer = [...new Set([...unused, ...exposed.flatMap((edge) => endsOf(mesh, edge))])];
  return { boundary, threads, outer, neighboursOf };
}
