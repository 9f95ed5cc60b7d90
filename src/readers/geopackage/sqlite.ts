// Reads the tables of a SQLite 3 file by byte range. SQLite itself would lock the file, which fails on a read-only disk
// and between workers, and cannot share out a table by its pages.
import { LONGEST_RECORD, viewOf, type ReadRange } from '../bytes.js';

export const SCHEMA_PAGE = 1;

const FILE_HEADER = 100;
const [INTERIOR, LEAF] = [5, 13];
const DEEPEST = 32;
/** The sizes of the serial types below 12. */
const SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];
const ENCODINGS = ['utf-8', 'utf-8', 'utf-16le', 'utf-16be'];

export interface Database {
  pageSize: number;
  /** A page less the bytes reserved at its end. */
  usable: number;
  pages: number;
  encoding: string;
}

export function readDatabase(read: ReadRange, size: number): Database {
  const header = read(0, FILE_HEADER);
  const pageSize = header.readUInt16BE(16) === 1 ? 65536 : header.readUInt16BE(16);
  const encoding = ENCODINGS[header.readUInt32BE(56)] as string | undefined;
  if (pageSize < 512 || pageSize & (pageSize - 1) || !encoding) throw new RangeError("its header is not SQLite's");
  // The count of pages holds only if the two counters of changes agree.
  const stated = header.readUInt32BE(24) === header.readUInt32BE(92) ? header.readUInt32BE(28) : 0;
  if (size % pageSize !== 0 || size < stated * pageSize) throw new RangeError('it is cut short');
  return { pageSize, usable: pageSize - header[20], pages: size / pageSize, encoding };
}

const pageOf = (read: ReadRange, { pageSize }: Database, number: number): Buffer =>
  read((number - 1) * pageSize, pageSize);
const headerOf = (number: number): number => (number === SCHEMA_PAGE ? FILE_HEADER : 0);

/** The numbers of a table's leaf pages, in order. All lie at one depth, so only the first is read to find it. */
export function* leavesOf(read: ReadRange, database: Database, root: number): Iterable<number> {
  let leafDepth: number | undefined;
  let visited = 0;
  function* under(number: number, depth: number): Generator<number, void, void> {
    if (++visited > database.pages || depth > DEEPEST) throw new RangeError('its pages form a loop');
    if (depth === leafDepth) return yield number;
    const page = pageOf(read, database, number);
    const at = headerOf(number);
    if (page[at] === LEAF && leafDepth === undefined) {
      leafDepth = depth;
      return yield number;
    }
    if (page[at] !== INTERIOR) throw new RangeError(`page ${number} is not part of a table`);
    for (let cell = 0; cell < page.readUInt16BE(at + 3); cell++)
      yield* under(page.readUInt32BE(page.readUInt16BE(at + 12 + 2 * cell)), depth + 1);
    yield* under(page.readUInt32BE(at + 8), depth + 1);
  }
  yield* under(root, 0);
}

/** Steps through rows. The current one's columns lie in `bytes`, and last until the next. */
export class RowCursor {
  rowid = -Infinity;
  bytes: Buffer = Buffer.alloc(0);
  view = viewOf(this.bytes);
  /** For each of the first columns: its serial type, and where its value starts. One more start ends the last. */
  readonly types: Float64Array;
  readonly starts: Float64Array;
  readonly #decoder;
  #at = 0;

  constructor(
    private readonly read: ReadRange,
    private readonly database: Database,
    columns: number,
  ) {
    [this.types, this.starts] = [new Float64Array(columns), new Float64Array(columns + 1)];
    this.#decoder = new TextDecoder(database.encoding);
  }

  /** Calls `visit` at each row of a leaf. */
  forEachIn(number: number, page: Buffer, visit: () => void): void {
    const view = viewOf(page);
    const header = headerOf(number);
    const { usable } = this.database;
    if (page[header] !== LEAF) throw new RangeError(`page ${number} is not part of a table`);
    for (let cell = 0, cells = view.getUint16(header + 3); cell < cells; cell++) {
      this.bytes = page;
      this.view = view;
      this.#at = view.getUint16(header + 8 + 2 * cell);
      const length = this.#varint();
      const rowid = this.#varint();
      // Negative ids come first, and read as huge.
      if (rowid <= this.rowid && this.rowid < 2 ** 53) throw new RangeError('its rows are out of order');
      this.rowid = rowid;
      if (length > usable - 35) this.#gatherOverflow(length);
      this.#readHeader(this.#at + length);
      visit();
    }
  }

  isBlob(column: number): boolean {
    return this.types[column] >= 12 && this.types[column] % 2 === 0;
  }

  /** A blob counts as null. */
  value(column: number): number | string | null {
    const type = this.types[column];
    const start = this.starts[column];
    if (type === 7) return this.view.getFloat64(start);
    if (type === 6) return Number(this.view.getBigInt64(start));
    if (type === 8 || type === 9) return type - 8;
    if (type > 0 && type < 6) return this.bytes.readIntBE(start, SIZES[type]);
    return type > 12 && type % 2 ? this.#decoder.decode(this.bytes.subarray(start, this.starts[column + 1])) : null;
  }

  #varint(): number {
    const { view } = this;
    for (let value = 0, count = 0; ; count++) {
      const byte = view.getUint8(this.#at++);
      if (count === 8) return value * 256 + byte;
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  }

  #readHeader(end: number): void {
    const { types, starts } = this;
    const headerEnd = this.#at + this.#varint();
    let start = headerEnd;
    for (let column = 0; column < types.length; column++) {
      // A row written before a column was added has no place for it.
      const type = (types[column] = this.#at < headerEnd ? this.#varint() : 0);
      starts[column] = start;
      start += type < 12 ? SIZES[type] : Math.floor((type - 12) / 2);
    }
    starts[types.length] = start;
    if (start > end || end > this.bytes.length) throw new RangeError('a row runs past its end');
  }

  /** A long row keeps its start in the leaf, and the rest in a chain of pages. */
  #gatherOverflow(length: number): void {
    const { usable, pages } = this.database;
    if (length > Math.min(LONGEST_RECORD, usable * pages))
      throw new RangeError('a row is over 64 MB, or the whole file');
    const least = Math.floor(((usable - 12) * 32) / 255) - 23;
    const surplus = least + ((length - least) % (usable - 4));
    const local = surplus <= usable - 35 ? surplus : least;
    const row = Buffer.alloc(length);
    let next = this.bytes.readUInt32BE(this.#at + local);
    for (let filled = this.bytes.copy(row, 0, this.#at, this.#at + local); filled < length;) {
      const page = pageOf(this.read, this.database, next);
      filled += page.copy(row, filled, 4, usable);
      next = page.readUInt32BE(0);
    }
    [this.bytes, this.view, this.#at] = [row, viewOf(row), 0];
  }
}

/** The first `columns` values of each row of a small table. */
export function readRows(read: ReadRange, database: Database, root: number, columns: number) {
  const cursor = new RowCursor(read, database, columns);
  const rows: { rowid: number; values: (number | string | null)[] }[] = [];
  for (const leaf of leavesOf(read, database, root)) {
    cursor.forEachIn(leaf, pageOf(read, database, leaf), () => {
      rows.push({ rowid: cursor.rowid, values: Array.from({ length: columns }, (_, column) => cursor.value(column)) });
    });
  }
  return rows;
}
