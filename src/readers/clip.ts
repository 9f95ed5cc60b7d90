import { readFileSync, statSync } from 'node:fs';
import { badInput, explainInput, type TilefitError } from '../core/errors.js';
import type { Place } from '../core/points.js';
import { excerpt } from '../core/words.js';
import { edgesOfRing, signedArea } from '../spatial/region.js';

/** A GeoJSON file, or the object in one: polygons and multipolygons, bare or in features and collections. */
export type ClipSource = string | object;

export interface Clip {
  name: string;
  /** Each is an outer ring and its holes. */
  polygons: Place[][][];
}

const MOST_BYTES = 2 ** 26;
const DEEPEST_NESTING = 16;

export function readClip(source: ClipSource): Clip {
  const name = typeof source === 'string' ? source : 'the clip';
  const bad = (fault: string) => badInput(`${name}: ${fault}. Give --clip a GeoJSON Polygon or MultiPolygon.`);
  const listOf = (value: unknown): unknown[] => {
    if (!Array.isArray(value)) throw bad('its coordinates are not nested as GeoJSON has them');
    return value;
  };
  const ringOf = (ring: unknown): Place[] =>
    listOf(ring).map((position) => {
      const [x, y] = listOf(position);
      if (![x, y].every((value) => typeof value === 'number' && Math.abs(value) < 1e15))
        throw bad('a position is not two numbers');
      return [x, y] as Place;
    });
  const polygonsIn = (value: unknown, depth: number): unknown[] => {
    const { type, coordinates, geometry, features, geometries } = (value ?? {}) as Record<string, unknown>;
    if (type === 'Polygon') return [coordinates];
    if (type === 'MultiPolygon') return listOf(coordinates);
    const parts = features ?? geometries ?? (geometry ? [geometry] : []);
    return depth < DEEPEST_NESTING ? listOf(parts).flatMap((part) => polygonsIn(part, depth + 1)) : [];
  };
  const polygons = polygonsIn(typeof source === 'string' ? parseFile(source, bad) : source, 0)
    .map((rings) => listOf(rings).map(ringOf))
    .filter((rings) => rings.length > 0 && signedArea(rings[0]) !== 0);
  if (polygons.length === 0) throw bad('it has no polygon with any area');
  return { name, polygons };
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

/** Outer rings run counter-clockwise and holes the other way, however the file had them. */
export function edgesOfClip(polygons: Place[][][]): Float64Array {
  const directed = (ring: Place[], isOuter: boolean): Place[] =>
    signedArea(ring) > 0 === isOuter ? ring : ring.toReversed();
  return Float64Array.from(
    polygons.flatMap((rings) => rings.flatMap((ring, i) => edgesOfRing(directed(ring, i === 0)))),
  );
}
