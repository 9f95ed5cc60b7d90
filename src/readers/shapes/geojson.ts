import { readFileSync, statSync } from 'node:fs';
import { explainInput, type TilefitError } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import type { Shapes, Vertex } from './shapes.js';

const MOST_BYTES = 2 ** 26;
const DEEPEST_NESTING = 16;

/** Lines and polygons, bare or in features and collections, from a file or the object in one. */
export function readGeoJsonShapes(source: string | object, bad: (fault: string) => TilefitError): Omit<Shapes, 'name'> {
  const listOf = (value: unknown): unknown[] => {
    if (!Array.isArray(value)) throw bad('its coordinates are not nested as GeoJSON has them');
    return value;
  };
  const isCoordinate = (value: unknown): value is number => typeof value === 'number' && Math.abs(value) < 1e15;
  const lineOf = (line: unknown): Vertex[] =>
    listOf(line).map((position) => {
      const [x, y, z] = listOf(position);
      if (!isCoordinate(x) || !isCoordinate(y)) throw bad('a position is not two numbers');
      return isCoordinate(z) ? [x, y, z] : [x, y];
    });
  const partsIn = (kind: string, value: unknown, depth: number): unknown[] => {
    const { type, coordinates, geometry, features, geometries } = (value ?? {}) as Record<string, unknown>;
    if (type === kind) return [coordinates];
    if (type === `Multi${kind}`) return listOf(coordinates);
    const parts = features ?? geometries ?? (geometry ? [geometry] : []);
    return depth < DEEPEST_NESTING ? listOf(parts).flatMap((part) => partsIn(kind, part, depth + 1)) : [];
  };
  const root = typeof source === 'string' ? parseFile(source, bad) : source;
  return {
    lines: partsIn('LineString', root, 0).map(lineOf),
    polygons: partsIn('Polygon', root, 0).map((rings) => listOf(rings).map(lineOf)),
  };
}

function parseFile(path: string, bad: (fault: string) => TilefitError): unknown {
  try {
    if (statSync(path).size > MOST_BYTES) throw bad('it is over 64 MB');
    const bytes = readFileSync(path);
    const encoding = { 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0]] ?? 'utf-8';
    return JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw error instanceof SyntaxError ? bad(`it is not JSON (${placeOfFault(error)})`) : explainInput(error, path);
  }
}

/** The parser gives a position, or else the text around the fault, or nothing if the file ends too soon. */
function placeOfFault({ message }: SyntaxError): string {
  const around = /, (?:\.{3})?"(.*)"/s.exec(message)?.[1].replace(/\s+/g, ' ');
  return /position \d+/.exec(message)?.[0] ?? (around ? `near "${excerpt(around)}"` : 'at its end');
}
