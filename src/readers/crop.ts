// The box of --bounds, as the readers test points, files and parts of files against it.
import { contains, intersects, NOWHERE, pad, union, type Bounds } from '../core/bounds.js';

export interface Crop {
  bounds: Bounds;
  /** x is a longitude, and so is the same after a whole turn. */
  isGeographic: boolean;
}

/** A point on an edge is inside, however its last bits were rounded. */
export function cropTo(bounds: Bounds, isGeographic: boolean): Crop {
  const largest = Math.max(...bounds.map(Math.abs), isGeographic ? 360 : 0);
  return { bounds: pad(bounds, largest * 2 ** -48), isGeographic };
}

export function holds({ bounds, isGeographic }: Crop, x: number, y: number): boolean {
  return contains(bounds, isGeographic ? x - 360 * Math.floor((x - bounds[0]) / 360) : x, y);
}

export function meets({ bounds, isGeographic }: Crop, [west, south, east, north]: Bounds): boolean {
  // The turn that brings the box's east edge just past the crop's west edge.
  const turn = isGeographic ? 360 * Math.floor((east - bounds[0]) / 360) : 0;
  return intersects(bounds, [west - turn, south, east - turn, north]);
}

/** The points that a crop left out, and the box around them. */
export interface Outside {
  count: number;
  extent: Bounds;
}

export const noneOutside = (): Outside => ({ count: 0, extent: [...NOWHERE] });

export function noteOutside(outside: Outside, x: number, y: number): void {
  const { extent } = outside;
  outside.count++;
  if (x < extent[0]) extent[0] = x;
  if (y < extent[1]) extent[1] = y;
  if (x > extent[2]) extent[2] = x;
  if (y > extent[3]) extent[3] = y;
}

export function allOutside(parts: (Outside | undefined)[]): Outside {
  return parts.reduce<Outside>(
    (sum, part) => (part ? { count: sum.count + part.count, extent: union(sum.extent, part.extent) } : sum),
    noneOutside(),
  );
}
