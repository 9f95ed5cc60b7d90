// A quadtree over a survey's own bounds. Its quadrants depend on the points alone, never on the tile size.
import { longerSide, pad, type Bounds } from '../core/bounds.js';
import type { Points } from '../core/points.js';

export interface Root {
  west: number;
  south: number;
  side: number;
}

/** The root, cut into 2^`depth` columns and rows. */
export type Quadrant = [depth: number, column: number, row: number];

export const DEEPEST_QUADRANT = 30;

export function rootOver(bounds: Bounds): Root {
  return { west: bounds[0], south: bounds[1], side: (longerSide(bounds) || 1) * (1 + 2 ** -20) };
}

/** South-west, south-east, north-west, north-east. */
export function childrenOf([depth, column, row]: Quadrant): Quadrant[] {
  return [0, 1, 2, 3].map((quarter) => [depth + 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1)]);
}

export function boundsOfQuadrant({ west, south, side }: Root, [depth, column, row]: Quadrant): Bounds {
  const size = side / 2 ** depth;
  return [west + column * size, south + row * size, west + (column + 1) * size, south + (row + 1) * size];
}

/** A box that surely holds the quadrant's points, and those within `margin` of its side. */
export function searchBounds(root: Root, quadrant: Quadrant, margin: number): Bounds {
  const rounding = 2 ** -48 * (Math.abs(root.west) + Math.abs(root.south) + root.side);
  return pad(boundsOfQuadrant(root, quadrant), (margin * root.side) / 2 ** quadrant[0] + rounding);
}

/** Each place belongs to exactly one quadrant of a depth. */
export function membership(
  { west, south, side }: Root,
  [depth, column, row]: Quadrant,
): (x: number, y: number) => boolean {
  const scale = 2 ** depth / side;
  return (x, y) => Math.floor((x - west) * scale) === column && Math.floor((y - south) * scale) === row;
}

/** Squares that cover the root, each with about `most` of a sample's points at the most. */
export function quadrantsSharing(root: Root, { values, stride }: Points, most: number): Quadrant[] {
  const split = (quadrant: Quadrant, starts: number[]): Quadrant[] => {
    if (starts.length <= most || quadrant[0] === DEEPEST_QUADRANT) return [quadrant];
    const scale = 2 ** (quadrant[0] + 1) / root.side;
    const parts: number[][] = [[], [], [], []];
    for (let i = 0; i < starts.length; i++) {
      const at = starts[i];
      parts[(((values[at] - root.west) * scale) & 1) + 2 * (((values[at + 1] - root.south) * scale) & 1)].push(at);
    }
    return childrenOf(quadrant).flatMap((quarter, i) => split(quarter, parts[i]));
  };
  return split(
    [0, 0, 0],
    Array.from({ length: values.length / stride }, (_, i) => i * stride),
  );
}
