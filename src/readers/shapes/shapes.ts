import type { Place } from '../../core/points.js';
import type { Crs } from '../../crs/crs.js';

/** Shapes are held in memory. */
export const MOST_VERTICES = 2 ** 22;

/** z is there only if the file gives one. */
export type Vertex = [x: number, y: number, z?: number];

/** The lines and polygons of a file. */
export interface Shapes {
  /** What the user calls it. */
  name: string;
  lines: Vertex[][];
  /** Each is an outer ring and its holes. */
  polygons: Vertex[][][];
  /** If the file states one. */
  crs?: Crs;
  /** What was left out in reading them, and how they were moved. */
  warnings?: string[];
}

export function mapVertices(shapes: Shapes, move: (vertex: Vertex) => Vertex): Shapes {
  const moved = (lines: Vertex[][]): Vertex[][] => lines.map((line) => line.map(move));
  return { ...shapes, lines: moved(shapes.lines), polygons: shapes.polygons.map(moved) };
}

export const placesOf = (line: Vertex[]): Place[] => line.map(([x, y]) => [x, y]);
