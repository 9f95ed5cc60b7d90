// Esri's ASCII grid. Its rows may be wrapped anywhere, so a value's place is told by how many come before it.
import { badInput } from '../../core/errors.js';
import { counted, excerpt, grouped } from '../../core/words.js';
import { rangesOfFile, unreadable } from '../bytes.js';
import type { CutPiece, Format, Input, InputFile, Piece, PointSink, Tally } from '../reader.js';
import { crsBeside } from '../sidecars.js';
import { readNumber } from '../text/numbers.js';
import { CellRows, type GridForm } from './cells.js';

const LONGEST_HEADER = 4096;
const PIECE_BYTES = 2 ** 22;
const SPACE = 0x20;
const HEADER_LINE = /\s*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)[ \t]+(\S+)/iy;

interface GridPiece extends Piece {
  form: GridForm;
  width: number;
  /** How many values come before it. */
  first: number;
}

export const format: Format<GridPiece> = {
  open: openGrid,
  load: (piece) => Promise.resolve((sink) => readValues(piece, sink)),
};

async function openGrid(file: InputFile): Promise<Input> {
  const { name, path, size } = file;
  const head = rangesOfFile(path)(0, Math.min(size, LONGEST_HEADER)).toString('latin1');
  const header: Record<string, number | undefined> = {};
  let start = (HEADER_LINE.lastIndex = head.startsWith('\xef\xbb\xbf') ? 3 : 0);
  for (let line; (line = HEADER_LINE.exec(head)); start = HEADER_LINE.lastIndex) {
    const key = line[1].toLowerCase().replace('centre', 'center').replace('_value', '');
    header[key] = readNumber(line[2]);
    if (header[key] === undefined)
      throw badInput(`${name}: in its header, ${line[1]} is "${excerpt(line[2], 30)}". Write a plain number.`);
  }
  const { ncols: width = 0, nrows: height = 0, cellsize, dx = cellsize ?? NaN, dy = cellsize ?? NaN, nodata } = header;
  const west = header.xllcorner ?? (header.xllcenter ?? NaN) - dx / 2;
  const south = header.yllcorner ?? (header.yllcenter ?? NaN) - dy / 2;
  if (
    ![width, height].every((side) => Number.isInteger(side) && side > 0) ||
    !(dx > 0 && dy > 0) ||
    !Number.isFinite(west + south)
  ) {
    throw badInput(
      `${name}: its header needs ncols, nrows, xllcorner, yllcorner and cellsize, each with a sound value. Mend it, or export the grid again.`,
    );
  }
  const form: GridForm = { transform: [west, dx, 0, south + height * dy, 0, -dy], nodata };
  const { crs, warnings, sidecars } = await crsBeside(name);
  const pieces = () => cutGrid(file, start, { form, width }, width * height);
  return { name, reader: 'an ASCII grid', file: { path, size, sidecars }, crs, warnings, pieces };
}

function* cutGrid(
  { name, path, size }: InputFile,
  from: number,
  grid: Pick<GridPiece, 'form' | 'width'>,
  cells: number,
): Iterable<CutPiece<GridPiece>> {
  let first = 0;
  for (let start = from; start < size;) {
    const bytes = rangesOfFile(path)(start, Math.min(PIECE_BYTES, size - start));
    const length = start + bytes.length < size ? bytes.findLastIndex((byte) => byte <= SPACE) + 1 : bytes.length;
    if (length === 0)
      throw badInput(`${name}: at byte ${grouped(start)} it has no values apart. Export the grid again.`);
    const piece = { reader: 'an ASCII grid', name, path, start, end: start + length, ...grid, first };
    first += countValues(bytes.subarray(0, length));
    start += length;
    if (first > cells || (start === size && first < cells)) break;
    yield { piece, bytes: length };
  }
  if (first === cells) return;
  const fault = first < cells ? `the file is cut short: it has ${grouped(first)} of` : 'it has more than';
  throw badInput(`${name}: ${fault} the ${counted(cells, 'value')} that its header counts. Copy or export it again.`);
}

function countValues(bytes: Uint8Array): number {
  let count = 0;
  for (let at = 0, last = SPACE; at < bytes.length; last = bytes[at++]) if (bytes[at] > SPACE && last <= SPACE) count++;
  return count;
}

function readValues({ name, path, start, end, form, width, first }: GridPiece, sink: PointSink): Tally {
  const cells = new CellRows(form, sink);
  const single = Math.fround(form.nodata ?? NaN);
  // A mark such as -3.4028235e38 is often written with other digits in the header than in the rows.
  const isMark = (value: number): boolean => Math.abs(value) > 1e30 && Math.fround(value) === single;
  try {
    const text = rangesOfFile(path)(start, end - start).toString('latin1');
    for (let at = 0, cell = first; at < text.length; at++) {
      const from = at;
      while (text.charCodeAt(at) > SPACE) at++;
      if (at === from) continue;
      const word = text.slice(from, at);
      const value = /^-?\d+\.?\d*$/.test(word) ? Number(word) : readNumber(word);
      const [column, row] = [cell % width, Math.floor(cell++ / width)];
      if (value === undefined) {
        const place = `row ${grouped(row + 1)}, column ${grouped(column + 1)}`;
        throw badInput(
          `${name}: at ${place}, "${excerpt(word, 30)}" is not a number. Mend it, or export the grid again.`,
        );
      }
      cells.add(column, row, isMark(value) ? NaN : value);
    }
  } catch (error) {
    throw unreadable(name, 'the grid', error);
  }
  return cells.finish();
}
