// Spells a CRS out as WKT, for the formats that have no place for a code alone. It loads the projection library.
import { datumOfText } from './compare.js';
import { describeHeights, ELLIPSOIDAL, unitCodeOf, type Crs } from './crs.js';
import { geodeticNames } from './datums.js';
import { systemsOnDatum } from './epsg.js';
import { parametersOf, type ProjectionParameters } from './parameters.js';
import { ellipsoidOf, tryProjection } from './projection.js';
import { withoutVertical } from './wkt.js';

const WEB_MERCATOR = 3857;
const WEB_MERCATOR_TEXT =
  '+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs';

const quoted = (text: string): string => `"${text.replaceAll('"', "'")}"`;
const authority = (code: number | null | undefined): string[] => (code ? [`AUTHORITY["EPSG","${code}"]`] : []);
const node = (keyword: string, name: string, ...items: (string | number)[]): string =>
  `${keyword}[${[quoted(name), ...items].join()}]`;

function unitOf(metres: number): string {
  const code = unitCodeOf(metres);
  return node(
    'UNIT',
    code ? ['metre', 'foot', 'US survey foot'][code - 9001] : 'unknown',
    Math.abs(metres),
    ...authority(code),
  );
}

/** Whether its heights are on a datum that has a name. */
export const hasVerticalDatum = ({ vertical }: Crs): boolean => (vertical?.name ?? ELLIPSOIDAL) !== ELLIPSOIDAL;

/** WKT that it came as is kept. Any other CRS becomes WKT 1. */
export function wktOf(crs: Crs, withHeights: boolean): string {
  const isWkt = !/^(EPSG:|\+)/.test(crs.definition);
  const horizontal = isWkt ? withoutVertical(crs.definition) : horizontalWkt(crs, parametersOf(crs)!);
  if (!withHeights || !hasVerticalDatum(crs)) return horizontal;
  const { code, datum, name } = crs.vertical!;
  const [title, isDown] = [describeHeights(crs), crs.metresPerZ < 0];
  const whole = `${crs.name} + ${title}`;
  if (/^(PROJCS|GEOGCS)/i.test(horizontal)) {
    const parts = [
      node('VERT_DATUM', name!, 2005, ...authority(datum)),
      unitOf(crs.metresPerZ),
      isDown ? 'AXIS["Depth",DOWN]' : 'AXIS["Height",UP]',
    ];
    return node('COMPD_CS', whole, horizontal, node('VERT_CS', title, ...parts, ...authority(code)));
  }
  const axis = node(
    'AXIS',
    isDown ? 'depth (D)' : 'height (H)',
    isDown ? 'down' : 'up',
    node('LENGTHUNIT', 'unknown', Math.abs(crs.metresPerZ)),
  );
  const id = code ? [`ID["EPSG",${code}]`] : [];
  return node(
    'COMPOUNDCRS',
    whole,
    horizontal,
    node('VERTCRS', title, node('VDATUM', name!), 'CS[vertical,1]', axis, ...id),
  );
}

/** Mends what the tables spell otherwise than PROJ. As elsewhere, only grids that count south keep their own axes. */
function forProj(text: string): string {
  const named = text.includes('=labrd') ? text.replace('+alpha', '+azi').replace('+lonc', '+lon_0') : text;
  return named.replace(/ \+axis=(ws|sw)?\S*/, (_, axes?: string) => (axes ? ` +axis=${axes}u` : ''));
}

function horizontalWkt(crs: Crs, { text, meridian, method }: ProjectionParameters): string {
  const { code, geographic } = crs;
  const datum =
    code === undefined ? datumOfText(text) : (systemsOnDatum(code)?.geographic ?? (geographic ? code : undefined));
  const baseCode = typeof datum === 'number' ? datum : undefined;
  const names = geodeticNames(baseCode ?? 0);
  const { radius, inverseFlattening } = ellipsoidOf(code === WEB_MERCATOR ? '+proj=longlat +datum=WGS84' : text);
  const shift = /\+towgs84=(\S+)/.exec(text)?.[1];
  const degrees = meridian ? (tryProjection(`+proj=longlat +ellps=WGS84 +pm=${meridian}`)?.origin[0] ?? 0) : 0;
  const base = node(
    'GEOGCS',
    names?.crs ?? 'unknown',
    node(
      'DATUM',
      names?.datum ?? 'unknown',
      node('SPHEROID', names?.ellipsoid ?? 'unknown', radius, inverseFlattening),
      ...(shift ? [`TOWGS84[${[...shift.split(','), 0, 0, 0, 0].slice(0, 7).join()}]`] : []),
    ),
    node('PRIMEM', degrees ? 'unknown' : 'Greenwich', degrees),
    'UNIT["degree",0.0174532925199433]',
    // A CRS on another meridian may count in grads, which these are not.
    ...authority(degrees ? undefined : geographic ? code : baseCode),
  );
  if (geographic) return base;
  const parameters = method?.values.map(({ wkt, value }) => node('PARAMETER', wkt, value)) ?? [];
  // GDAL takes the extension in place of the rest.
  const extension = code === WEB_MERCATOR ? WEB_MERCATOR_TEXT : method ? undefined : forProj(text);
  return node(
    'PROJCS',
    code === undefined ? 'unknown' : `${names?.crs ?? 'unknown'} / EPSG:${code}`,
    base,
    node('PROJECTION', method?.wkt ?? (code === WEB_MERCATOR ? 'Mercator_1SP' : 'custom_proj4')),
    ...parameters,
    unitOf(crs.metresPerUnit),
    ...(extension ? [node('EXTENSION', 'PROJ4', quoted(extension))] : []),
    ...authority(code),
  );
}
