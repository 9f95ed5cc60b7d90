// The ground on both sides of a path, in pieces whose boxes hug it.
import type { Bounds } from '../core/bounds.js';
import type { Place } from '../core/points.js';

/** A straight part of a path. `scale` is the length on the ground of a unit of x and of y there. */
export interface Leg {
  from: Place;
  to: Place;
  scale: [x: number, y: number];
  /** The distance along the path to its start. */
  start: number;
  length: number;
}

export interface CorridorPiece {
  bounds: Bounds;
  holds(x: number, y: number): boolean;
  /** How far along the path a place is, and how far to the right of it. */
  locate(x: number, y: number): [distance: number, offset: number];
}

const MOST_PIECES = 256;

export function corridorOf(legs: Leg[], width: number): CorridorPiece[] {
  const whole = legs.at(-1)!.start + legs.at(-1)!.length;
  return legs.flatMap(({ from, to, scale, start, length }) => {
    const [east, north] = [0, 1].map((axis) => (scale[axis] * (to[axis] - from[axis])) / length);
    const locate = (x: number, y: number): [number, number] => {
      const [u, v] = [scale[0] * (x - from[0]), scale[1] * (y - from[1])];
      return [start + u * east + v * north, u * north - v * east];
    };
    const count = Math.ceil(length / Math.max(width, whole / MOST_PIECES));
    return Array.from({ length: count }, (_, i) => {
      const [[west, right], [south, top]] = [0, 1].map((axis) => {
        const ends = [i, i + 1].map((step) => from[axis] + ((to[axis] - from[axis]) * step) / count);
        const reach = (Math.abs(axis ? east : north) * width) / 2 / scale[axis];
        return [Math.min(...ends) - reach, Math.max(...ends) + reach];
      });
      const holds = (x: number, y: number): boolean => {
        const [distance, offset] = locate(x, y);
        return Math.abs(offset) <= width / 2 && Math.floor((count * (distance - start)) / length) === i;
      };
      return { bounds: [west, south, right, top] as Bounds, holds, locate };
    });
  });
}
