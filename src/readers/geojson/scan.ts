// Finds where JSON's objects start and end, without parsing them. That is left to JSON.parse, a feature at a time.
import { LONGEST_RECORD, type ReadRange } from '../bytes.js';

const READ_BYTES = 2 ** 20;
const PIECE_BYTES = 2 ** 22;
const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST, COMMA] = Buffer.from('"\\{}[],');
const FEATURES_KEY = /"features"\s*:\s*$/;
const KEY_BYTES = 256;

/** A fault at a position in the bytes. */
export class JsonFault extends Error {
  constructor(
    readonly position: number,
    message: string,
  ) {
    super(message);
  }
}

/** Follows strings and brackets across reads. */
class Nesting {
  depth = 0;
  #isInString = false;
  #isEscaped = false;

  /** Goes on to the next bracket that opens or closes at a depth of at most `deepest`. Returns its position, or -1. */
  next(bytes: Uint8Array, start: number, deepest: number): number {
    let { depth } = this;
    let [isInString, isEscaped, found] = [this.#isInString, this.#isEscaped, -1];
    for (let at = start; at < bytes.length && found < 0; at++) {
      const byte = bytes[at];
      if (isEscaped) isEscaped = false;
      else if (byte === QUOTE) isInString = !isInString;
      else if (isInString) isEscaped = byte === BACKSLASH;
      else if (byte === OPEN_OBJECT || byte === OPEN_LIST) found = depth++ <= deepest ? at : -1;
      else if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) found = --depth <= deepest ? at : -1;
    }
    [this.depth, this.#isInString, this.#isEscaped] = [depth, isInString, isEscaped];
    return found;
  }
}

export interface Outline {
  /** Each holds whole features, or bare geometries, with only white space and commas between them. */
  spans: [start: number, end: number][];
  /** The text of each collection without its features, and where it starts. */
  collections: { text: string; start: number }[];
}

/** For one collection, or any number of objects in a row, as in a feature a line. */
export function outlineOf(read: ReadRange, first: number, size: number): Outline {
  const outline: Outline = { spans: [], collections: [] };
  const nesting = new Nesting();
  // Where the open span, the outermost object, and that object's list of features start, and where the list ends.
  let [span, object, list, listEnd] = [first, first, -1, -1];
  const cut = (end: number, next = end): void => {
    if (end > span) outline.spans.push([span, end]);
    span = next;
  };
  for (let from = first; from < size; from += READ_BYTES) {
    const bytes = read(from, Math.min(READ_BYTES, size - from));
    for (let at = 0; (at = nesting.next(bytes, at, list > listEnd ? 2 : 1) + 1) > 0;) {
      const [after, byte, { depth }] = [from + at, bytes[at - 1], nesting];
      const isClosing = byte === CLOSE_OBJECT || byte === CLOSE_LIST;
      const isInList = list > listEnd;
      if (depth < 0) throw new JsonFault(after - 1, 'a bracket closes nothing');
      if (!isClosing && depth === 1) {
        [object, list, listEnd] = [after - 1, -1, -1];
        if (byte === OPEN_LIST) throw new JsonFault(object, 'it is a list, where GeoJSON has an object');
      } else if (
        byte === OPEN_LIST &&
        depth === 2 &&
        list < 0 &&
        FEATURES_KEY.test(textBefore(bytes, at - 1, from, read))
      ) {
        cut(object, (list = after));
      } else if (isClosing && isInList && depth === 1) cut((listEnd = after - 1));
      else if (isClosing && depth === 0 && list >= 0) {
        const text = read(object, list - object).toString() + read(listEnd, after - listEnd).toString();
        outline.collections.push({ text, start: object });
        span = after;
      } else if (isClosing && depth === (isInList ? 2 : 0) && after - span >= PIECE_BYTES) cut(after);
    }
    if (from - span > LONGEST_RECORD) throw new JsonFault(span, 'a feature is over 64 MB');
  }
  if (nesting.depth > 0) throw new JsonFault(size, 'at its end, so it may be cut short');
  cut(size);
  return outline;
}

function textBefore(bytes: Buffer, at: number, from: number, read: ReadRange): string {
  if (at >= KEY_BYTES || from === 0) return bytes.toString('latin1', Math.max(at - KEY_BYTES, 0), at);
  const start = Math.max(from + at - KEY_BYTES, 0);
  return read(start, from + at - start).toString('latin1');
}

/** Calls `visit` with where each object in a span starts and ends. */
export function forEachObject(bytes: Uint8Array, visit: (start: number, end: number) => void): void {
  const nesting = new Nesting();
  for (let at = 0; at < bytes.length; at++) {
    // Control characters cover white space, the record separator of RFC 8142, and DOS's end of file.
    if ((bytes[at] <= 0x20 && bytes[at] > 0) || bytes[at] === COMMA) continue;
    if (bytes[at] !== OPEN_OBJECT) throw new JsonFault(at, 'something other than a feature is there');
    const start = nesting.next(bytes, at, 0);
    at = nesting.next(bytes, start + 1, 0);
    if (at < 0) throw new JsonFault(start, 'a feature does not end');
    visit(start, at + 1);
  }
}
