// Point-in-polygon by winding number, on a quadtree that is built as it is searched.
import { intersects, longerSide, pad, quarterOf, type Bounds } from '../core/bounds.js';
import { boundsOf, pointsOf, XY, type Place, type Points } from '../core/points.js';

/**
 * The places that directed edges wind counter-clockwise around, and those within `radius` of an edge. Shapes that
 * overlap add up to their union, so they need not be merged.
 */
export interface RegionShape {
  /** x and y of each edge's start, then of its end. */
  edges: Float64Array;
  radius: number;
}

/** A square of a quadtree, with the edges that come near it, and how often all the edges wind around one place in it. */
interface RegionNode {
  bounds: Bounds;
  near: number[];
  x: number;
  y: number;
  winding: number;
  /** Made when first needed. Absent for a leaf. */
  quarters?: (RegionNode | undefined)[];
}

const LEAF_EDGES = 12;
/** Larger nodes are cut while any edge is near, so that most of a region is known to be in without a search. */
const LEAST_CUTS = 6;
const DEEPEST = 24;
/** Where in a node its place is, as shares of its side that no survey's edges will run through. */
const [ACROSS, UP] = [Math.SQRT2 - 1, Math.E - 2];

export class Region {
  readonly #edges: Float64Array;
  readonly #radius: number;
  readonly #root: RegionNode;
  readonly #leastSide: number;
  readonly #coarseSide: number;

  constructor({ edges, radius }: RegionShape) {
    this.#edges = edges;
    this.#radius = radius;
    const box = boundsOf(pointsOf(edges, XY));
    const [west, south] = pad(box, radius + 0.01 * longerSide(box));
    const side = 1.03 * longerSide(box) + 2.1 * radius;
    this.#coarseSide = 1.01 * side * 2 ** -LEAST_CUTS;
    this.#leastSide = Math.max(2 * radius, side * 2 ** -DEEPEST);
    const near = Array.from({ length: edges.length / 4 }, (_, edge) => 4 * edge);
    const outside = { bounds: box, near, x: west - ACROSS * side, y: south - UP * side, winding: 0 };
    this.#root = this.#nodeIn(outside, [west, south, west + side, south + side]);
  }

  /** True only if all of the box is in. It may be false for one that is, near an edge. */
  surelyHolds(box: Bounds, node = this.#root): boolean {
    const { bounds, quarters } = node;
    if (node === this.#root && !(holds(node, box[0], box[1]) && holds(node, box[2], box[3]))) return false;
    if (!quarters) return node.near.length === 0 && node.winding > 0;
    for (let i = 0; i < 4; i++) {
      const quarter = quarters[i]?.bounds ?? quarterOf(bounds, i & 1, i >> 1);
      if (intersects(quarter, box) && !this.surelyHolds(box, (quarters[i] ??= this.#nodeIn(node, quarter))))
        return false;
    }
    return true;
  }

  /** Clears the flag of each place that is out. It is fastest when neighbours in the list are neighbours. */
  clearOutside({ values, stride }: Points, flags: Uint8Array): void {
    let leaf: RegionNode | undefined;
    for (let i = 0, at = 0; at < values.length; i++, at += stride) {
      const x = values[at];
      const y = values[at + 1];
      if (!leaf || !holds(leaf, x, y)) leaf = this.#leafAt(x, y);
      if (!leaf || !(this.#windingAt(leaf, x, y) > 0 || this.#isNearEdge(leaf, x, y))) flags[i] = 0;
    }
  }

  #leafAt(x: number, y: number): RegionNode | undefined {
    let node = this.#root;
    if (!holds(node, x, y)) return undefined;
    while (node.quarters) {
      const { bounds } = node;
      const east = x < (bounds[0] + bounds[2]) / 2 ? 0 : 1;
      const north = y < (bounds[1] + bounds[3]) / 2 ? 0 : 1;
      node = node.quarters[2 * north + east] ??= this.#nodeIn(node, quarterOf(bounds, east, north));
    }
    return node;
  }

  #nodeIn(parent: RegionNode, bounds: Bounds): RegionNode {
    const side = bounds[2] - bounds[0];
    const [x, y] = [bounds[0] + ACROSS * side, bounds[1] + UP * side];
    const near = edgesNear(
      this.#edges,
      parent.near,
      bounds[0] + side / 2,
      bounds[1] + side / 2,
      0.71 * side + 1.001 * this.#radius,
    );
    const quarters =
      near.length > (side > this.#coarseSide ? 0 : LEAF_EDGES) && side > this.#leastSide
        ? [undefined, undefined, undefined, undefined]
        : undefined;
    return { bounds, near, x, y, winding: this.#windingAt(parent, x, y), quarters };
  }

  /** From the node's own place, by the edges that cross the way there. */
  #windingAt(node: RegionNode, x: number, y: number): number {
    const edges = this.#edges;
    let { winding } = node;
    for (let i = 0; i < node.near.length; i++) {
      const at = node.near[i];
      const startX = edges[at] - node.x;
      const startY = edges[at + 1] - node.y;
      const endX = edges[at + 2] - node.x;
      const endY = edges[at + 3] - node.y;
      const toX = x - node.x;
      const toY = y - node.y;
      // A corner on the way counts as to its right for both of its edges.
      if (toX * startY > toY * startX === toX * endY > toY * endX) continue;
      const wasLeft = startX * endY > startY * endX;
      const isLeft = (startX - toX) * (endY - toY) > (startY - toY) * (endX - toX);
      winding += +isLeft - +wasLeft;
    }
    return winding;
  }

  #isNearEdge({ near }: RegionNode, x: number, y: number): boolean {
    for (let i = 0; i < near.length; i++) {
      if (squaredDistance(this.#edges, near[i], x, y) <= this.#radius * this.#radius) return true;
    }
    return false;
  }
}

function edgesNear(edges: Float64Array, among: number[], x: number, y: number, reach: number): number[] {
  const near: number[] = [];
  for (let i = 0; i < among.length; i++)
    if (squaredDistance(edges, among[i], x, y) <= reach * reach) near.push(among[i]);
  return near;
}

function holds({ bounds }: RegionNode, x: number, y: number): boolean {
  return x >= bounds[0] && x < bounds[2] && y >= bounds[1] && y < bounds[3];
}

function squaredDistance(edges: Float64Array, at: number, x: number, y: number): number {
  const fromX = x - edges[at];
  const fromY = y - edges[at + 1];
  const alongX = edges[at + 2] - edges[at];
  const alongY = edges[at + 3] - edges[at + 1];
  const along = (fromX * alongX + fromY * alongY) / (alongX * alongX + alongY * alongY);
  const share = along > 1 ? 1 : along > 0 ? along : 0;
  return (fromX - share * alongX) * (fromX - share * alongX) + (fromY - share * alongY) * (fromY - share * alongY);
}

export function edgesOfRing(ring: Place[]): number[] {
  return ring.flatMap((place, i) => [...place, ...ring[(i + 1) % ring.length]]);
}

/** Positive if the ring runs counter-clockwise. */
export function signedArea(ring: Place[]): number {
  return ring.slice(2).reduce((sum, place, i) => sum + turn(ring[0], ring[i + 1], place), 0) / 2;
}

export function turn(a: Place, b: Place, c: Place): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** Outer rings run counter-clockwise and holes the other way, however the file had them. */
export function directedRings(rings: Place[][]): Place[][] {
  return rings.map((ring, i) => (signedArea(ring) > 0 === (i === 0) ? ring : ring.toReversed()));
}

export function edgesOfPolygons(polygons: Place[][][]): Float64Array {
  return Float64Array.from(polygons.flatMap(directedRings).flatMap(edgesOfRing));
}
