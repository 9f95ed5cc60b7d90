// PROJJSON, which GeoParquet states its CRS in, as a code or as the WKT 2 that it is another spelling of.

type Json = Record<string, unknown>;

const DEEPEST = 8;
const UNITS: Record<string, string | undefined> = {
  metre: 'LENGTHUNIT["metre",1]',
  degree: 'ANGLEUNIT["degree",0.0174532925199433]',
  unity: 'SCALEUNIT["unity",1]',
};
const UNIT_KINDS: Record<string, string | undefined> = { LinearUnit: 'LENGTHUNIT', AngularUnit: 'ANGLEUNIT' };

const objectOf = (value: unknown): Json => (typeof value === 'object' && value !== null ? (value as Json) : {});
const listOf = (value: unknown): Json[] => (Array.isArray(value) ? value.map(objectOf) : []);
const quoted = (name: unknown): string => `"${(typeof name === 'string' ? name : 'unknown').replaceAll('"', '""')}"`;
const node = (keyword: string, ...items: (string | number)[]): string =>
  `${keyword}[${items.filter((item) => item !== '').join()}]`;

function codeOf(json: Json): number | undefined {
  for (const { authority, code } of [objectOf(json.id), ...listOf(json.ids)]) {
    if (authority === 'EPSG' && Number(code) > 0) return Number(code);
    if (authority === 'OGC' && code === 'CRS84') return 4326;
  }
  return undefined;
}

const idOf = (json: Json): string => (codeOf(json) ? node('ID', '"EPSG"', codeOf(json)!) : '');

function unitOf(unit: unknown): string {
  if (typeof unit === 'string') return UNITS[unit] ?? '';
  const { type, name, conversion_factor: factor } = objectOf(unit);
  return factor ? node(UNIT_KINDS[String(type)] ?? 'SCALEUNIT', quoted(name), Number(factor)) : '';
}

/** A number in the usual unit, or one with a unit of its own. */
function measureOf(measure: unknown, usual: string): [value: number, unit: string] {
  const { value = measure, unit = usual } = objectOf(measure);
  return [Number(value), unitOf(unit)];
}

function axesOf({ coordinate_system: system }: Json): string[] {
  const { subtype, axis } = objectOf(system);
  const word = (text: unknown): string => String(text).replace(/\W/g, '');
  const axes = listOf(axis).map(({ name, direction, unit }) =>
    node('AXIS', quoted(name), word(direction), unitOf(unit)),
  );
  return [node('CS', word(subtype), axes.length), ...axes];
}

function datumOf(crs: Json): string[] {
  const datum = objectOf(crs.datum ?? crs.datum_ensemble);
  const {
    name,
    radius,
    semi_major_axis: major = radius,
    semi_minor_axis: minor = major,
    inverse_flattening,
  } = objectOf(datum.ellipsoid);
  const [[a, unit], [b]] = [measureOf(major, 'metre'), measureOf(minor, 'metre')];
  const ellipsoid = node('ELLIPSOID', quoted(name), a, Number(inverse_flattening ?? (a === b ? 0 : a / (a - b))), unit);
  const { name: meridian = 'Greenwich', longitude = 0 } = objectOf(datum.prime_meridian);
  return [
    node('DATUM', quoted(datum.name), ellipsoid),
    node('PRIMEM', quoted(meridian), ...measureOf(longitude, 'degree')),
  ];
}

function operationOf(keyword: string, operation: unknown): string {
  const { name, method, parameters } = objectOf(operation);
  const values = listOf(parameters).map((each) =>
    node('PARAMETER', quoted(each.name), Number(each.value), unitOf(each.unit), idOf(each)),
  );
  return node(keyword, quoted(name), node('METHOD', quoted(objectOf(method).name), idOf(objectOf(method))), ...values);
}

function wktOf(crs: Json, depth: number): string {
  if (depth > DEEPEST) return '';
  const name = quoted(crs.name);
  const base = objectOf(crs.base_crs);
  switch (crs.type) {
    case 'GeographicCRS':
      return node('GEOGCRS', name, ...datumOf(crs), ...axesOf(crs), idOf(crs));
    case 'ProjectedCRS': {
      const geographic = node('BASEGEOGCRS', quoted(base.name), ...datumOf(base), idOf(base));
      return node('PROJCRS', name, geographic, operationOf('CONVERSION', crs.conversion), ...axesOf(crs), idOf(crs));
    }
    case 'VerticalCRS':
      return node('VERTCRS', name, node('VDATUM', quoted(objectOf(crs.datum).name)), ...axesOf(crs), idOf(crs));
    case 'CompoundCRS':
      return node('COMPOUNDCRS', name, ...listOf(crs.components).map((part) => wktOf(part, depth + 1)));
    case 'BoundCRS':
      return wktOf(objectOf(crs.source_crs), depth + 1);
    default:
      return '';
  }
}

/** Empty if it is no kind of CRS that points can be in. */
export function definitionOfProjJson(json: unknown): string {
  const crs = objectOf(json);
  const codes = codeOf(crs) ? [codeOf(crs)] : listOf(crs.components).map(codeOf);
  return codes.length > 0 && codes.every(Boolean) ? `EPSG:${codes.join('+')}` : wktOf(crs, 0);
}
