// Passes on a parsed GeoJSON feature, checking it on the way.
import type { FeatureSink, Path, Value } from '../features/layer.js';

const DEEPEST_NESTING = 16;

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const propertiesOf = ({ properties }: JsonObject): JsonObject => (isObject(properties) ? properties : {});

/** `object` is a feature, a bare geometry, or a collection within a collection. */
export function readFeature(object: JsonObject, property: string | undefined, sink: FeatureSink, depth = 0): void {
  if (Array.isArray(object.features) && depth < DEEPEST_NESTING) {
    for (const feature of object.features) if (isObject(feature)) readFeature(feature, property, sink, depth + 1);
    return;
  }
  const value = property === undefined ? null : propertiesOf(object)[property];
  sink.feature(typeof value === 'number' || typeof value === 'string' ? (value satisfies Value) : null);
  const geometry = object.type === 'Feature' || 'geometry' in object ? object.geometry : object;
  if (geometry) readGeometry(geometry, sink, 0);
}

function readGeometry(geometry: unknown, sink: FeatureSink, depth: number): void {
  const { type, coordinates, geometries } = isObject(geometry) ? geometry : ({} as JsonObject);
  if (type === 'GeometryCollection' && depth < DEEPEST_NESTING) {
    for (const part of listOf(geometries)) if (part) readGeometry(part, sink, depth + 1);
    return;
  }
  const [, multi, kind] =
    type === 'Point' ? [type, '', type] : (/^(Multi)?(Point|LineString|Polygon)$/.exec(String(type)) ?? []);
  if (!kind) throw new RangeError('a geometry has no type that GeoJSON knows');
  for (const part of multi ? listOf(coordinates) : [coordinates]) {
    const items = listOf(part);
    if (items.length === 0) continue;
    if (kind === 'Point') sink.point(coordinateOf(items[0]), coordinateOf(items[1]), heightOf(items[2]));
    else if (kind === 'LineString') sink.line(pathOf(items));
    else sink.polygon(items.map(pathOf));
  }
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new RangeError('its coordinates are not nested as GeoJSON has them');
  return value;
}

function coordinateOf(value: unknown): number {
  if (typeof value !== 'number') throw new RangeError('a position is not two numbers');
  return value;
}

const heightOf = (value: unknown): number => (typeof value === 'number' ? value : NaN);

function pathOf(positions: unknown): Path {
  return listOf(positions).flatMap((position) => {
    const [x, y, z] = listOf(position);
    return [coordinateOf(x), coordinateOf(y), heightOf(z)];
  });
}
