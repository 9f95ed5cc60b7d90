// The vertices of a binary PLY file.
import { badInput } from '../core/errors.js';
import { counted, excerpt, grouped } from '../core/words.js';
import { rangesOfFile, unreadable, viewOf } from './bytes.js';
import { fieldNamed } from './features/heights.js';
import type { ReadOptions } from './options.js';
import type { CutPiece, Format, Input, InputFile, Piece, PointSink, Tally } from './reader.js';
import { RowBuffer } from './row-buffer.js';
import { crsBeside } from './sidecars.js';
import { describeColumns } from './text/columns.js';

const LONGEST_HEADER = 2 ** 18;
const PIECE_POINTS = 500_000;
const READ_BYTES = 2 ** 18;

/** Each type's size, and its two names. */
const TYPES = {
  getInt8: [1, 'char', 'int8'],
  getUint8: [1, 'uchar', 'uint8'],
  getInt16: [2, 'short', 'int16'],
  getUint16: [2, 'ushort', 'uint16'],
  getInt32: [4, 'int', 'int32'],
  getUint32: [4, 'uint', 'uint32'],
  getFloat32: [4, 'float', 'float32'],
  getFloat64: [8, 'double', 'float64'],
} as const;
type Getter = keyof typeof TYPES;

interface Property {
  name: string;
  getter: Getter;
  offset: number;
}

interface Element {
  name: string;
  count: number;
  /** NaN if it has a list, whose length varies. */
  stride: number;
  properties: Property[];
}

interface PlyPiece extends Piece {
  isLittle: boolean;
  stride: number;
  axes: Property[];
}

export const format: Format<PlyPiece> = {
  open: openPly,
  load: (piece) => Promise.resolve((sink) => readVertices(piece, sink)),
};

async function openPly({ name, path, size }: InputFile, options: ReadOptions): Promise<Input> {
  const bad = (fault: string): Error => badInput(`${name}: ${fault}. Copy or export the file again.`);
  const head = rangesOfFile(path)(0, Math.min(size, LONGEST_HEADER)).toString('latin1');
  // A header of LF lines may be followed by data that starts with any byte.
  const ending = (head[3] === '\r' ? /^end_header[ \t]*\r\n/m : /^end_header[ \t]*\n/m).exec(head);
  if (!ending) throw bad('its PLY header does not end');
  const elements = elementsOf(head.slice(0, ending.index), bad);
  const place = elements.findIndex((element) => element.name === 'vertex');
  if (place < 0) throw bad('it has no vertices');
  const { count, stride, properties } = elements[place];
  const start = elements
    .slice(0, place)
    .reduce((sum, each) => sum + (each.count && each.count * each.stride), ending.index + ending[0].length);
  if (Number.isNaN(start + stride))
    throw badInput(`${name}: its vertices have lists, or come after something that has. Export the vertices alone.`);
  const fields = properties.map((property) => ({ name: property.name, isNumeric: true }));
  const columns = ['x', 'y', 'z'].map((axis) =>
    properties.findIndex((property) => property.name.toLowerCase() === axis),
  );
  if (options.z !== undefined) columns[2] = fieldNamed(name, fields, options.z) ?? columns[2];
  if (columns.includes(-1)) throw bad('its vertices do not have x, y and z');
  if (start + count * stride > size) {
    const held = Math.max(Math.floor((size - start) / stride), 0);
    throw bad(`the file is cut short: it holds ${grouped(held)} of its ${counted(count, 'point')}`);
  }
  const isLittle = /^format\s+binary_little_endian/m.test(head);
  const base = { reader: 'PLY', name, path, isLittle, stride, axes: columns.map((column) => properties[column]) };
  function* pieces(): Iterable<CutPiece<PlyPiece>> {
    for (let first = 0; first < count; first += PIECE_POINTS) {
      const [from, bytes] = [start + first * stride, Math.min(PIECE_POINTS, count - first) * stride];
      yield { piece: { ...base, start: from, end: from + bytes }, bytes };
    }
  }
  const { crs, warnings, sidecars } = await crsBeside(name);
  const reading = { columns: describeColumns({ header: fields.map((field) => field.name) }, columns), warnings: [] };
  return { name, reader: 'PLY', file: { path, size, sidecars }, crs, reading, warnings, pieces };
}

function elementsOf(header: string, bad: (fault: string) => Error): Element[] {
  const elements: Element[] = [];
  for (const [number, line] of header.split(/\r?\n/).entries()) {
    const [keyword, first, second] = line.trim().split(/\s+/);
    const element = elements.at(-1);
    const getter = (Object.keys(TYPES) as Getter[]).find((each) => TYPES[each].some((word) => word === first));
    if (keyword === 'element' && /^\d{1,15}$/.test(second))
      elements.push({ name: first, count: Number(second), stride: 0, properties: [] });
    else if (keyword === 'property' && element && first === 'list') element.stride = NaN;
    else if (keyword === 'property' && element && getter && second) {
      element.properties.push({ name: second, getter, offset: element.stride });
      element.stride += TYPES[getter][0];
    } else if (!/^(ply|comment|obj_info|)$/.test(keyword) && !/^format\s+binary_(little|big)_endian/.test(line))
      throw bad(`line ${number + 1} of its PLY header, "${excerpt(line, 40)}", is not understood`);
  }
  return elements;
}

function readVertices({ name, path, start, end, stride, isLittle, axes }: PlyPiece, sink: PointSink): Tally {
  const rows = new RowBuffer(sink);
  const step = stride * Math.ceil(READ_BYTES / stride);
  try {
    for (let from = start; from < end; from += step) {
      const view = viewOf(rangesOfFile(path)(from, Math.min(step, end - from)));
      const valueOf = ({ getter, offset }: Property, at: number): number => view[getter](at + offset, isLittle);
      for (let at = 0; at < view.byteLength; at += stride)
        rows.push(valueOf(axes[0], at), valueOf(axes[1], at), valueOf(axes[2], at), 1);
    }
  } catch (error) {
    throw unreadable(name, 'its vertices', error);
  }
  rows.flush();
  return {};
}
