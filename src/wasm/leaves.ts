import type { Points } from '../core/points.js';
import type { Quadrant, Root } from '../spatial/quadtree.js';
import { addressOf, AT, bytesIn, doublesIn, roomKernels } from './workspace.js';

type Kernel = (...numbers: number[]) => number;
type Routines = Record<'gatherQuadrant' | 'sortMorton' | 'takeResiduals' | 'encodeLeaf', Kernel>;

export const LEAF_POINTS = 1024;
/** In the small area: a leaf's figures, and then its heights. */
const HEIGHTS = AT.small + 256;

/** Adds x, y and z of the batch's points in a square to the `filled` numbers in the room, and returns their new length. */
export function gatherQuadrant({ values, stride }: Points, root: Root, [depth, column, row]: Quadrant, filled: number) {
  const start = addressOf(values, 'batch');
  const quadrant = [root.west, root.south, 2 ** depth / root.side, column, row];
  const end = roomKernels<Routines>().gatherQuadrant(
    start,
    start + values.byteLength,
    stride,
    ...quadrant,
    AT.points + 8 * filled,
  );
  return (end - AT.points) / 8;
}

/** Sorts points in the room into squares in Morton order. Returns the number of each one's first point, and the count. */
export function sortMorton({ byteOffset, byteLength }: Float64Array, { west, south, side }: Root, columns: number) {
  const routines = roomKernels<Routines>();
  routines.sortMorton(byteOffset, byteOffset + byteLength, west, south, side, columns, AT.spare, AT.keys, AT.counts);
  return new Int32Array(routines.memory.buffer, AT.counts, columns * columns + 1).slice();
}

/** Room for the surface's heights at a leaf's points, which `takeResiduals` turns into residuals. */
export function leafHeights(): Float64Array {
  return new Float64Array(roomKernels().memory.buffer, HEIGHTS, LEAF_POINTS);
}

/** The lowest and highest height, the residuals' sum and sum of squares, and the number of the largest. */
export function takeResiduals(points: Float64Array): Float64Array {
  roomKernels<Routines>().takeResiduals(points.byteOffset, points.length / 3, HEIGHTS, AT.small);
  return doublesIn('small', 5);
}

/** Empty room for the sums of a merger at a depth. */
export function mergerSums(depth: number, length: number): Float64Array {
  return doublesIn('sample')
    .subarray(depth * length, (depth + 1) * length)
    .fill(0);
}

export function leavesRoom(): Uint8Array {
  return bytesIn('copy');
}

/** How finely a leaf keeps its points. See quality/point-tree.ts. */
export interface LeafCoding {
  squareBits: number;
  placeBits: number;
  residualUnit: number;
}

/** Fills the blank `body` in `leavesRoom`, from a leaf's points and the residuals just taken, and adds them to a quarter of `sums`. */
export function encodeLeaf(
  points: Float64Array,
  { west, south, side }: Root,
  { squareBits, placeBits, residualUnit }: LeafCoding,
  body: Uint8Array,
  sums: Float64Array,
  quarter: number,
): void {
  roomKernels<Routines>().encodeLeaf(
    points.byteOffset,
    points.length / 3,
    HEIGHTS,
    west,
    south,
    side,
    squareBits,
    placeBits,
    1 / residualUnit,
    body.byteOffset,
    sums.byteOffset,
    quarter,
  );
}
