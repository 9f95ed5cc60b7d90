// Writes a sheet as lines of text, so that titles, headers and units are told from its rows as they are in any table.
// A line's number is its row's, and a field's is its column's.
import { isSummaryLabel } from '../text/fields.js';
import type { Member } from '../zip.js';
import { LONGEST_TEXT } from './strings.js';
import { parseXml, type XmlHandlers } from './xml.js';

const [MOST_ROWS, MOST_COLUMNS] = [2 ** 24, 2 ** 14];
const CHUNK_CHARACTERS = 2 ** 16;

export async function* sheetAsText(
  file: string,
  member: Member,
  shared: (index: number) => string,
): AsyncIterable<Buffer> {
  const sheet = new SheetText(shared);
  const chunks = parseXml(file, member, sheet)[Symbol.asyncIterator]();
  try {
    while (!(await chunks.next()).done) if (sheet.lines.length >= CHUNK_CHARACTERS) yield sheet.take();
  } finally {
    await chunks.return?.();
  }
  yield sheet.take();
}

class SheetText implements XmlHandlers {
  lines = '';
  #written = 0;
  #row = 0;
  #widest = 0;
  #cells: string[] = [];
  #column = -1;
  #type: string | undefined;
  #value = '';
  #isInValue = false;
  #isInReading = false;

  constructor(private readonly shared: (index: number) => string) {}

  take(): Buffer {
    const bytes = Buffer.from(this.lines);
    this.lines = '';
    return bytes;
  }

  open(name: string, { r: reference, t: type }: Record<string, string | undefined>): void {
    if (name === 'row') {
      [this.#row, this.#column, this.#cells] = [reference ? Number(reference) : this.#row + 1, -1, []];
      if (!(this.#row > this.#written && this.#row <= MOST_ROWS)) throw new RangeError('its rows are out of order');
    } else if (name === 'c') {
      [this.#column, this.#type, this.#value] = [reference ? columnOf(reference) : this.#column + 1, type, ''];
      if (!(this.#column >= 0 && this.#column < MOST_COLUMNS)) throw new RangeError('a cell has no place');
    } else if (name === 'rPh') this.#isInReading = true;
    else this.#isInValue = (name === 'v' || name === 't') && !this.#isInReading;
  }

  text(text: string): void {
    if (this.#isInValue) this.#value = (this.#value + text).slice(0, LONGEST_TEXT);
  }

  close(name: string): void {
    this.#isInValue = false;
    if (name === 'rPh') this.#isInReading = false;
    if (name === 'c' && this.#value.trim() !== '') this.#cells[this.#column] = this.#field();
    if (name !== 'row' || this.#cells.length === 0) return;
    this.lines += `${'\n'.repeat(this.#row - this.#written - 1)}${this.#line()}\n`;
    this.#written = this.#row;
  }

  #line(): string {
    const cells = this.#cells;
    const first = cells.findIndex(Boolean);
    const isText = cells[first].startsWith('"');
    // In text, a note or a total is known by the start of its line, wherever the table lies.
    if (isText && first === cells.length - 1) return cells[first];
    if (isText && isSummaryLabel(cells[first].slice(1, -1).trim())) cells[0] = cells[first];
    // An empty last cell is a missing value, and not a short row.
    cells.length = this.#widest = Math.max(this.#widest, cells.length);
    return cells.join(';');
  }

  #field(): string {
    const value = this.#value;
    // Excel writes 17 digits, where the shortest that give the same number are read far faster.
    if ((this.#type ?? 'n') === 'n' && Number.isFinite(Number(value))) return String(Number(value));
    const text = this.#type === 's' ? this.shared(Number(value)) : this.#type === 'b' ? String(value === '1') : value;
    return `"${text.replace(/(_x000[9AD]_|\p{Cc})+/gu, ' ').replaceAll('"', '""')}"`;
  }
}

/** From 0, for a reference such as AB12. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference[at] >= 'A'; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}
