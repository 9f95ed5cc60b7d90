// Reading by byte range, for the formats that point into themselves.
import { badInput, systemCode, TilefitError } from '../core/errors.js';
import { excerpt } from '../core/words.js';
import { readRange, withFile } from '../system/files.js';

/** Gives exactly the bytes asked for, or throws a `RangeError`. */
export type ReadRange = (start: number, length: number) => Buffer;

/** No single record is larger. A damaged length must not be taken for a need of memory. */
export const LONGEST_RECORD = 2 ** 26;

export function rangesOfOpen(file: number): ReadRange {
  return exact((start, length) => readRange(file, start, length));
}

export function rangesOfFile(path: string): ReadRange {
  return exact((start, length) => withFile(path, (file) => readRange(file, start, length)));
}

export function rangesOfBytes(bytes: Uint8Array): ReadRange {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return exact((start, length) => buffer.subarray(start, start + length));
}

function exact(read: ReadRange): ReadRange {
  return (start, length) => {
    if (!(Number.isSafeInteger(start) && start >= 0 && length >= 0)) throw new RangeError('it points outside the file');
    if (length > LONGEST_RECORD) throw new RangeError('a part of it is over 64 MB');
    const bytes = read(start, length);
    if (bytes.length < length) throw new RangeError('it is cut short');
    return bytes;
  };
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** What a parser threw, as a fault of its input. A fault of the disk stays one. */
export function unreadable(name: string, place: string, error: unknown): unknown {
  const code = systemCode(error) ?? '';
  if (error instanceof TilefitError || /^E[A-Z]+$/.test(code)) return error;
  const message = error instanceof Error ? error.message : String(error);
  const fault = /outside (the bounds|buffer)|is out of range/.test(message)
    ? 'it ends too soon'
    : excerpt(message, 120);
  return badInput(`${name}: ${place} cannot be read (${fault.replace(/\.$/, '')}). Copy or export the file again.`);
}
