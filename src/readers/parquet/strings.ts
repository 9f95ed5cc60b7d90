// A page of text or geometry. Its values stay in one buffer, as an object for each would cost more than reading it.
import { LONGEST_RECORD, viewOf } from '../bytes.js';

const TAKEN_BYTES = 2 ** 18;

export interface Strings {
  length: number;
  view: DataView;
  /** Where each value starts and ends. A null is empty. */
  bounds: Uint32Array;
}

export function packed(values: Uint8Array[]): Strings {
  const bounds = new Uint32Array(2 * values.length);
  for (let i = 0, at = 0; i < values.length; i++) {
    bounds[2 * i] = at;
    bounds[2 * i + 1] = at += values[i].length;
  }
  return { length: values.length, view: viewOf(Buffer.concat(values)), bounds };
}

/** `count` rows, where each that is not null takes the next of `strings`, or the one that the next of `indices` gives. */
export function spread(
  strings: Strings,
  indices: ArrayLike<number> | undefined,
  levels: ArrayLike<number> | undefined,
  count: number,
): Strings {
  const bounds = new Uint32Array(2 * count);
  for (let row = 0, next = 0; row < count; row++) {
    if (levels?.[row] === 0) continue;
    const index = indices ? indices[next++] : next++;
    if (!(index < strings.length)) throw new RangeError('a page has too few values');
    bounds[2 * row] = strings.bounds[2 * index];
    bounds[2 * row + 1] = strings.bounds[2 * index + 1];
  }
  return { length: count, view: strings.view, bounds };
}

/** The plain encoding, in which each value follows its length, a part of the page at a time. */
export function* plainStrings(
  bytes: { left: number; take(length: number): Uint8Array },
  levels: Uint8Array | undefined,
  count: number,
): Generator<Strings, void, void> {
  let rest: Uint8Array = new Uint8Array(0);
  for (let row = 0; row < count;) {
    const needed = rest.length >= 4 ? viewOf(rest).getUint32(0, true) : 0;
    if (needed > LONGEST_RECORD) throw new RangeError('a value is over 64 MB');
    const wanted = Math.max(TAKEN_BYTES, needed + 4) - rest.length;
    const part = Buffer.concat([rest, bytes.take(Math.min(wanted, bytes.left))]);
    const view = viewOf(part);
    const bounds = new Uint32Array(2 * Math.min(count - row, TAKEN_BYTES / 16));
    const { length, end } = findValues(view, levels?.subarray(row), bounds);
    if (length === 0 && bytes.left === 0) throw new RangeError('a page is cut short');
    rest = part.subarray(end);
    row += length;
    yield { length, view, bounds };
  }
}

/** Fills `bounds` for as many rows as lie whole in `view`. */
function findValues(
  view: DataView,
  levels: Uint8Array | undefined,
  bounds: Uint32Array,
): { length: number; end: number } {
  const size = view.byteLength;
  let [length, end] = [0, 0];
  for (; 2 * length < bounds.length; length++) {
    if (levels !== undefined && levels[length] === 0) continue;
    const stop = end + 4 > size ? Infinity : end + 4 + view.getUint32(end, true);
    if (stop > size) break;
    bounds[2 * length] = end + 4;
    bounds[2 * length + 1] = end = stop;
  }
  return { length, end };
}
