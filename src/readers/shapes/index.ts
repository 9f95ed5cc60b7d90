import { badInput } from '../../core/errors.js';
import { flagOf } from '../../core/words.js';
import { signedArea } from '../../spatial/region.js';
import { readGeoJsonShapes } from './geojson.js';
import { placesOf, type Shapes } from './shapes.js';

/**
 * The shapes of a file, or of a GeoJSON object, for an option. It has at least one polygon, or for `lines` at least one
 * line or polygon. Polygons with no area, and lines with no length, are left out.
 */
export function readShapes(source: string | object, optionName: string, wants: 'polygons' | 'lines'): Promise<Shapes> {
  const name = typeof source === 'string' ? source : `the ${optionName}`;
  const kinds = wants === 'lines' ? 'LineString or MultiLineString' : 'Polygon or MultiPolygon';
  const bad = (fault: string) => badInput(`${name}: ${fault}. Give ${flagOf(optionName)} a GeoJSON ${kinds}.`);
  const found = readGeoJsonShapes(source, bad);
  const polygons = found.polygons.filter((rings) => rings.length > 0 && signedArea(placesOf(rings[0])) !== 0);
  const lines =
    wants === 'lines' ? found.lines.filter((line) => line.some(([x, y]) => x !== line[0][0] || y !== line[0][1])) : [];
  if (polygons.length + lines.length === 0)
    throw bad(wants === 'lines' ? 'it has no line with any length' : 'it has no polygon with any area');
  return Promise.resolve({ name, lines, polygons });
}
