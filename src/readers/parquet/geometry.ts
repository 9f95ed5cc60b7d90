// GeoParquet: geometry as WKB or as a struct of x, y and z, described by the `geo` key or by Parquet's own types.
import type { FileMetaData, SchemaElement } from 'hyparquet';
import { badInput } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { definitionOfProjJson } from '../../crs/projjson.js';
import { unreadable } from '../bytes.js';
import type { FeatureFormat, FeatureSink, Layer, Value } from '../features/layer.js';
import { readWkb } from '../features/wkb.js';
import type { InputFile } from '../reader.js';
import { crsStatedIn } from '../sidecars.js';
import { NoRowsError } from '../text/dialect.js';
import type { Page } from './large-page.js';
import { groupsOf, holdsNumbers, loadPages, readMetadata, type Cursor, type ParquetPiece } from './read.js';
import type { Strings } from './strings.js';

const GEOMETRY_NAME = /^(wkb_)?geom(etry)?$|^geography$/i;

/** Its `columns` are the attribute, if one is wanted, and then the geometry: one of WKB, or two or three of numbers. */
interface GeometryPiece extends ParquetPiece {
  hasAttribute: boolean;
}

interface GeoColumn {
  encoding?: unknown;
  crs?: unknown;
}

export const format: FeatureFormat<GeometryPiece> = {
  open: openGeometry,
  async load(piece) {
    const readPages = await loadPages(piece);
    return (sink) => {
      try {
        readPages((cursors, count) => addFeatures(cursors, count, piece.hasAttribute, sink));
      } catch (error) {
        throw unreadable(piece.name, `the Parquet row group at row ${piece.firstRow + 1}`, error);
      }
    };
  },
};

const keyOf = (metadata: FileMetaData, wanted: string): string | undefined =>
  metadata.key_value_metadata?.find(({ key }) => key === wanted)?.value;

export function hasGeometry(metadata: FileMetaData, fields: SchemaElement[]): boolean {
  return keyOf(metadata, 'geo') !== undefined || fields.some(isGeometry);
}

const isGeometry = ({ name, logical_type: logical }: SchemaElement): boolean =>
  GEOMETRY_NAME.test(logical?.type ?? name);

async function openGeometry(file: InputFile): Promise<Layer<GeometryPiece>> {
  const { name, path, size } = file;
  const { parquetSchema } = await import('hyparquet');
  const metadata = await readMetadata({ name, path, start: 0, end: size });
  const columns = parquetSchema(metadata).children;
  const geo = parseJson(name, keyOf(metadata, 'geo') ?? '{}') as {
    primary_column?: unknown;
    columns?: Record<string, GeoColumn | null>;
  } | null;
  const column =
    columns.find(({ element }) => element.name === geo?.primary_column) ??
    columns.find(({ element }) => isGeometry(element));
  if (!column) throw new NoRowsError('input', `${name}: it has no geometry column. Export it as GeoParquet.`);
  const { element, children } = column;
  const described = geo?.columns?.[element.name];
  const axes = ['x', 'y', 'z'].filter((axis) =>
    children.some((child) => child.element.name === axis && holdsNumbers(child.element)),
  );
  const isWkb = element.type === 'BYTE_ARRAY' && element.repetition_type !== 'REPEATED';
  if (!isWkb && !axes.join().startsWith('x,y')) {
    const encoding = excerpt(typeof described?.encoding === 'string' ? described.encoding : 'unknown');
    throw badInput(
      `${name}: its GeoParquet geometry is encoded as "${encoding}", which cannot be read. Export it as WKB.`,
    );
  }
  const geometry = isWkb ? [[element.name]] : axes.map((axis) => [element.name, axis]);
  const fields = columns.flatMap(({ element: each }) => {
    const isText = each.converted_type === 'UTF8' || each.logical_type?.type === 'STRING';
    return each !== element && (isText || holdsNumbers(each)) ? { name: each.name, isNumeric: !isText } : [];
  });
  const pieces = (field?: number) => {
    const wanted = field === undefined ? geometry : [[fields[field].name], ...geometry];
    return groupsOf(file, metadata, { reader: 'GeoParquet', columns: wanted, hasAttribute: field !== undefined });
  };
  const crs = described ? described.crs : crsOfType(name, metadata, element);
  if (crs === null) return { warnings: [], fields, pieces };
  const definition = typeof crs === 'string' ? crs : crs === undefined ? 'OGC:CRS84' : definitionOfProjJson(crs);
  if (definition === 'OGC:CRS84') return { impliesWgs84: true, warnings: [], fields, pieces };
  return { ...(await crsStatedIn(definition, name, 'its CRS')), fields, pieces };
}

/** Null for no CRS, and undefined for the default. */
function crsOfType(name: string, metadata: FileMetaData, { logical_type: logical }: SchemaElement): unknown {
  if (logical?.type !== 'GEOMETRY' && logical?.type !== 'GEOGRAPHY') return null;
  const text = logical.crs?.startsWith('projjson:') ? keyOf(metadata, logical.crs.slice(9)) : logical.crs;
  if (text === 'srid:0') return null;
  return text?.startsWith('{') ? parseJson(name, text) : text?.replace(/^srid:/, 'EPSG:') || undefined;
}

function parseJson(name: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw unreadable(name, 'its GeoParquet metadata', new RangeError('it is not JSON'));
  }
}

const decoder = new TextDecoder();

function nextValue(cursor: Cursor<Page>): Value {
  const { page } = cursor;
  const row = cursor.at++;
  if (!('bounds' in page)) return page[row];
  const [start, end] = page.bounds.subarray(2 * row, 2 * row + 2);
  return decoder.decode(new Uint8Array(page.view.buffer, page.view.byteOffset + start, end - start));
}

function addFeatures(cursors: Cursor<Page>[], count: number, hasAttribute: boolean, sink: FeatureSink): void {
  const attribute = hasAttribute ? cursors[0] : undefined;
  const geometry = cursors.slice(hasAttribute ? 1 : 0);
  if (geometry.length === 1) addWkb(geometry[0] as Cursor<Strings>, attribute, count, sink);
  else addPoints(geometry as [Cursor, Cursor, Cursor?], attribute, count, sink);
}

function addWkb(
  geometry: Cursor<Strings>,
  attribute: Cursor<Page> | undefined,
  count: number,
  sink: FeatureSink,
): void {
  const { view, bounds } = geometry.page;
  for (let at = 2 * geometry.at, end = at + 2 * count; at < end; at += 2) {
    sink.feature(attribute ? nextValue(attribute) : null);
    if (bounds[at] < bounds[at + 1]) readWkb(view, bounds[at], bounds[at + 1], sink);
  }
  geometry.at += count;
}

function addPoints(
  [x, y, z]: [Cursor, Cursor, Cursor?],
  attribute: Cursor<Page> | undefined,
  count: number,
  sink: FeatureSink,
): void {
  for (let i = 0; i < count; i++) {
    sink.feature(attribute ? nextValue(attribute) : null);
    const east = x.page[x.at++];
    const north = y.page[y.at++];
    const height = z ? z.page[z.at++] : NaN;
    if (!Number.isNaN(east) || !Number.isNaN(north)) sink.point(east, north, height);
  }
}
