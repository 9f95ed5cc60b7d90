/** West, south, east, north. */
export type Bounds = [west: number, south: number, east: number, north: number];

/** Its union with any bounds is those bounds. */
export const NOWHERE: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
export const EVERYWHERE: Bounds = [-Infinity, -Infinity, Infinity, Infinity];

export function union(a: Bounds, b: Bounds): Bounds {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}

export function pad([west, south, east, north]: Bounds, margin: number): Bounds {
  return [west - margin, south - margin, east + margin, north + margin];
}

export function intersects(a: Bounds, b: Bounds): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

export function intersection(a: Bounds, b: Bounds): Bounds {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function contains([west, south, east, north]: Bounds, x: number, y: number): boolean {
  return x >= west && x <= east && y >= south && y <= north;
}

export function longerSide([west, south, east, north]: Bounds): number {
  return Math.max(east - west, north - south);
}

/** The box is the four numbers from `at`. */
export function squaredDistanceToBox(x: number, y: number, boxes: ArrayLike<number>, at = 0): number {
  const east = x < boxes[at] ? boxes[at] - x : x > boxes[at + 2] ? x - boxes[at + 2] : 0;
  const north = y < boxes[at + 1] ? boxes[at + 1] - y : y > boxes[at + 3] ? y - boxes[at + 3] : 0;
  return east * east + north * north;
}

export function quarterOf(bounds: Bounds, east: number, north: number): Bounds {
  const xs = [bounds[0], (bounds[0] + bounds[2]) / 2, bounds[2]];
  const ys = [bounds[1], (bounds[1] + bounds[3]) / 2, bounds[3]];
  return [xs[east], ys[north], xs[east + 1], ys[north + 1]];
}
