// Reads a run of a shapefile's records, by its index.
import { grouped } from '../../core/words.js';
import { rangesOfBytes, rangesOfFile, unreadable, viewOf, type ReadRange } from '../bytes.js';
import type { FeatureSink, Path } from '../features/layer.js';
import type { Piece } from '../reader.js';
import { dbfValue, DELETED, type DbfField } from './dbf.js';

export const HEADER_BYTES = 100;
export const INDEX_BYTES = 8;

const READ_BYTES = 2 ** 18;
const [POINT, LINE, POLYGON, MULTIPOINT, MULTIPATCH] = [1, 3, 5, 8, 31];

/** Records `first` to `first + count`, from 0. A part with no path of its own lies in the piece's. */
export interface ShapefilePiece extends Piece {
  first: number;
  count: number;
  /** What to add to a position in the .shp to find it in the piece's file. */
  shift: number;
  /** Where the first record's entry and row are. */
  index: { path?: string; start: number };
  table?: { path?: string; start: number; stride: number; field?: DbfField };
}

/** Where the record of an entry of the index starts, and where it ends. Both are counted in words of two bytes. */
export const startOf = (index: DataView, entry: number): number => 2 * index.getUint32(INDEX_BYTES * entry);
export const endOf = (index: DataView, entry: number): number =>
  startOf(index, entry) + 8 + 2 * index.getUint32(INDEX_BYTES * entry + 4);

export const holdsPolygons = (type: number): boolean => type % 10 === POLYGON || type === MULTIPATCH;
export const holdsPoints = (type: number): boolean => [POINT, MULTIPOINT].includes(type % 10) && type !== MULTIPATCH;
export const holdsZ = (type: number): boolean => type > 10 && type < 20;

export function readRecords(piece: ShapefilePiece, content: Uint8Array | undefined, sink: FeatureSink): void {
  const { first, count, shift, table } = piece;
  const rangesOf = (path?: string): ReadRange =>
    path === undefined && content ? rangesOfBytes(content) : rangesOfFile(path ?? piece.path);
  const [readShapes, readIndex, readTable] = [undefined, piece.index.path, table?.path].map(rangesOf);
  const batch = Math.ceil(READ_BYTES / Math.max(table?.stride ?? 0, 32));
  let number = 0;
  try {
    while (number < count) {
      const entries = Math.min(batch, count - number);
      const index = viewOf(readIndex(piece.index.start + INDEX_BYTES * number, INDEX_BYTES * entries));
      const rows = table && readTable(table.start + table.stride * number, table.stride * entries);
      let [shapes, from] = [viewOf(new Uint8Array(0)), 0];
      for (let entry = 0; entry < entries; entry++, number++) {
        const row = rows ? table.stride * entry : 0;
        sink.feature(table?.field ? dbfValue(rows!, row, table.field) : null);
        if (rows?.[row] === DELETED) {
          sink.skip('deleted');
          continue;
        }
        const start = startOf(index, entry) + shift;
        const end = endOf(index, entry) + shift;
        if (start - shift < HEADER_BYTES) throw new RangeError('its index points into the header');
        if (start < from || end > from + shapes.byteLength) {
          from = start;
          shapes = viewOf(readShapes(start, Math.max(end - start, Math.min(READ_BYTES, piece.end - start))));
        }
        readShape(shapes, start - from, end - from, sink);
      }
    }
  } catch (error) {
    throw unreadable(piece.name, `shape ${grouped(first + number + 1)}`, error);
  }
}

function readShape(view: DataView, record: number, end: number, sink: FeatureSink): void {
  const at = record + 8;
  if (at + 2 * view.getUint32(record + 4) !== end) throw new RangeError('it does not match the .shx');
  const type = view.getInt32(at, true);
  const kind = type % 10;
  if (type === 0) return;
  if (type === MULTIPATCH) return sink.polygon([]);
  if (type > 28 || (kind !== POINT && kind !== LINE && kind !== POLYGON && kind !== MULTIPOINT))
    throw new RangeError(`${type} is no type of shape`);
  const hasZ = holdsZ(type);
  if (kind !== POINT) return readParts(view, at, end, kind, hasZ, sink);
  if (at + (hasZ ? 28 : 20) > end) throw new RangeError('it ends too soon');
  const z = hasZ ? view.getFloat64(at + 20, true) : NaN;
  sink.point(view.getFloat64(at + 4, true), view.getFloat64(at + 12, true), z);
}

/** After the type and a box come the counts, where each part starts, every x and y, and then the range of z and every z. */
function readParts(view: DataView, at: number, end: number, kind: number, hasZ: boolean, sink: FeatureSink): void {
  const parts = kind === MULTIPOINT ? 0 : view.getUint32(at + 36, true);
  const starts = at + (kind === MULTIPOINT ? 40 : 44);
  const count = view.getUint32(starts - 4, true);
  const places = starts + 4 * parts;
  const heights = places + 16 * count + 16;
  if ((hasZ && count > 0 ? heights + 8 * count : heights - 16) > end) throw new RangeError('it ends too soon');
  const pathOf = (from: number, to: number): Path => {
    if (from > to || to > count) throw new RangeError('its parts are out of order');
    const path: Path = [];
    for (let i = from; i < to; i++) {
      const z = hasZ ? view.getFloat64(heights + 8 * i, true) : NaN;
      path.push(view.getFloat64(places + 16 * i, true), view.getFloat64(places + 16 * i + 8, true), z);
    }
    return path;
  };
  if (kind === MULTIPOINT) {
    for (let i = 0; i < count; i++) sink.point(...(pathOf(i, i + 1) as [number, number, number]));
    return;
  }
  const startOfPart = (part: number): number => (part < parts ? view.getUint32(starts + 4 * part, true) : count);
  const paths = Array.from({ length: parts }, (_, part) => pathOf(startOfPart(part), startOfPart(part + 1))).filter(
    ({ length }) => length > 0,
  );
  if (kind === LINE) paths.forEach((path) => sink.line(path));
  else if (paths.length > 0) sink.polygon(paths, true);
}
