// What the CF conventions, GDAL and GMT each look for in a grid.
import { describeHeights, unitCodeOf, type Crs } from '../../crs/crs.js';
import { parametersOf } from '../../crs/parameters.js';
import { ellipsoidOf } from '../../crs/projection.js';
import { wktOf } from '../../crs/to-wkt.js';
import type { Layer } from '../../surface/layers.js';
import { boundsOfImage, type Image } from '../raster/image.js';
import type { Attributes, Variable } from './header.js';

/** As UDUNITS spells it. */
function lengthUnit(metres: number): string {
  const code = unitCodeOf(metres);
  return code ? ['m', 'ft', 'US_survey_foot'][code - 9001] : `${Math.abs(metres)} m`;
}

/** `node_offset` tells GMT that the values are at the centres of cells. */
export const GLOBAL_ATTRIBUTES: Attributes = {
  Conventions: 'CF-1.8',
  source: 'tilefit',
  node_offset: Int32Array.of(1),
};

/** The CRS if there is one, x, y, and last the values, which lie in `range`. */
export function variablesOf(image: Image, crs: Crs | null, range: [number, number]): Variable[] {
  const [west, south, east, north] = boundsOfImage(image);
  const [x, y] = crs?.geographic ? ['lon', 'lat'] : ['x', 'y'];
  const axis = (name: string, letter: string, angle: string, way: string, edges: number[]): Variable => ({
    name,
    type: 'double',
    dimensions: [name],
    attributes: {
      axis: letter,
      long_name: crs?.geographic ? angle : name,
      standard_name: crs?.geographic ? angle : `projection_${name}_coordinate`,
      units: crs ? (crs.geographic ? `degrees_${way}` : lengthUnit(crs.metresPerUnit)) : undefined,
      actual_range: Float64Array.from(edges),
    },
  });
  const Values = image.isFloat64 ? Float64Array : Float32Array;
  const values: Variable = {
    name: 'z',
    type: image.isFloat64 ? 'double' : 'float',
    dimensions: [y, x],
    attributes: {
      ...describeLayer(image.layer, crs),
      _FillValue: Values.of(NaN),
      actual_range: Values.from(range),
      grid_mapping: crs ? 'crs' : undefined,
    },
  };
  const mapping: Variable[] = crs
    ? [{ name: 'crs', type: 'int', dimensions: [], attributes: gridMapping(crs, image.layer) }]
    : [];
  return [
    ...mapping,
    axis(x, 'X', 'longitude', 'east', [west, east]),
    axis(y, 'Y', 'latitude', 'north', [south, north]),
    values,
  ];
}

/** As in a GeoTIFF, z has a unit only if the CRS gives it one: it may be no height at all. */
function describeLayer(layer: Layer, crs: Crs | null): Attributes {
  if (layer === 'height' && crs?.vertical)
    return { long_name: describeHeights(crs), units: lengthUnit(crs.metresPerZ) };
  return { long_name: layer, units: layer === 'slope' || layer === 'aspect' ? 'degree' : undefined };
}

function gridMapping(crs: Crs, layer: Layer): Attributes {
  const wkt = wktOf(crs, layer === 'height');
  const { method, meridian, text } = parametersOf(crs) ?? {};
  const name = crs.geographic ? 'latitude_longitude' : method?.cf;
  const attributes: Attributes = { crs_wkt: wkt, spatial_ref: wkt };
  // Where CF has no name for the projection, the WKT stands alone.
  if (!name || !text || Number(meridian ?? 0) !== 0) return attributes;
  const { radius, inverseFlattening } = ellipsoidOf(text);
  const values: Record<string, number[]> = {};
  for (const { cf, value } of method?.values ?? []) (values[cf!] ??= []).push(value);
  if (name === 'polar_stereographic')
    values.latitude_of_projection_origin ??= [90 * Math.sign(values.standard_parallel[0])];
  return {
    grid_mapping_name: name,
    ...Object.fromEntries(Object.entries(values).map(([key, list]) => [key, Float64Array.from(list)])),
    ...(inverseFlattening
      ? { semi_major_axis: radius, inverse_flattening: inverseFlattening }
      : { earth_radius: radius }),
    ...attributes,
  };
}
