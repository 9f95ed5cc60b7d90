import type { Points } from '../core/points.js';
import type { Quadrant, Root } from '../spatial/quadtree.js';
import { AT } from './arena.js';
import type { Workspace } from './workspace.js';

type Kernel = (...numbers: number[]) => number;
type Routines = Record<'gatherQuadrant' | 'sortMorton' | 'takeResiduals' | 'encodeLeaf', Kernel>;

export const LEAF_POINTS = 1024;
/** In the small area: a leaf's figures, and then its heights. */
const HEIGHTS = AT.small + 256;

/** Adds x, y and z of the batch's points in a square to the `filled` numbers in the workspace, and returns their new length. */
export function gatherQuadrant(
  workspace: Workspace,
  { values, stride }: Points,
  root: Root,
  [depth, column, row]: Quadrant,
  filled: number,
) {
  const start = workspace.addressOf(values, 'batch');
  const quadrant = [root.west, root.south, 2 ** depth / root.side, column, row];
  const end = workspace
    .routines<Routines>()
    .gatherQuadrant(start, start + values.byteLength, stride, ...quadrant, AT.points + 8 * filled);
  return (end - AT.points) / 8;
}

/** Sorts points in the workspace into squares in Morton order. Returns the number of each one's first point, and the count. */
export function sortMorton(
  workspace: Workspace,
  { byteOffset, byteLength }: Float64Array,
  { west, south, side }: Root,
  columns: number,
) {
  const routines = workspace.routines<Routines>();
  routines.sortMorton(byteOffset, byteOffset + byteLength, west, south, side, columns, AT.spare, AT.keys, AT.counts);
  return new Int32Array(routines.memory.buffer, AT.counts, columns * columns + 1).slice();
}

/** Space for the surface's heights at a leaf's points, which `takeResiduals` turns into residuals. */
export function leafHeights(workspace: Workspace): Float64Array {
  return new Float64Array(workspace.routines().memory.buffer, HEIGHTS, LEAF_POINTS);
}

/** The lowest and highest height, the residuals' sum and sum of squares, and the number of the largest. */
export function takeResiduals(workspace: Workspace, points: Float64Array): Float64Array {
  workspace.routines<Routines>().takeResiduals(points.byteOffset, points.length / 3, HEIGHTS, AT.small);
  return workspace.doubles('small', 5);
}

/** Empty space for the sums of a merger at a depth. */
export function mergerSums(workspace: Workspace, depth: number, length: number): Float64Array {
  return workspace
    .doubles('sample')
    .subarray(depth * length, (depth + 1) * length)
    .fill(0);
}

export function leafRecords(workspace: Workspace): Uint8Array {
  return workspace.bytes('copy');
}

/** How finely a leaf keeps its points. See store/point-tree/nodes.ts. */
export interface LeafCoding {
  squareBits: number;
  placeBits: number;
  residualUnit: number;
}

/** Fills the blank `body` in `leafRecords`, from a leaf's points and the residuals just taken, and adds them to a quarter of `sums`. */
export function encodeLeaf(
  workspace: Workspace,
  points: Float64Array,
  { west, south, side }: Root,
  { squareBits, placeBits, residualUnit }: LeafCoding,
  body: Uint8Array,
  sums: Float64Array,
  quarter: number,
): void {
  workspace
    .routines<Routines>()
    .encodeLeaf(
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
