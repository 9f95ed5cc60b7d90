// Some writers, such as DuckDB, put all of a row group's column in one page. That is decoded a batch at a time.
import { convert } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import type { ColumnDecoder, DecodedArray, PageHeader } from 'hyparquet/src/types.js';
import { deepestLevel, levelBits, readRuns } from './runs.js';
import { unsnappy } from './snappy.js';
import { plainStrings, spread, type Strings } from './strings.js';

const BATCH_ROWS = 2 ** 13;
const PART_BYTES = 2 ** 18;
/** Up to this, the library's Snappy is used, which is faster. */
const WHOLE_BYTES = 2 ** 22;
const BYTES_A_VALUE: Record<string, number | undefined> = { INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8 };

export type ReadBytes = (start: number, length: number) => Uint8Array;

export const readerOver = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** Numbers have NaN for a null. */
export type Page = ArrayLike<number> | Strings;

/** Decimals may be kept as bytes, and are numbers all the same. */
export const holdsBytes = ({ type, element }: ColumnDecoder): boolean =>
  type === 'BYTE_ARRAY' && (element.logical_type?.type ?? element.converted_type) !== 'DECIMAL';

/** A level below the column's deepest marks a null, which has no value. */
export function withNulls(
  values: DecodedArray,
  levels: ArrayLike<number> | undefined,
  count: number,
  decoder: ColumnDecoder,
): Float64Array {
  const deepest = deepestLevel(decoder);
  const isNull = (row: number): boolean => levels !== undefined && levels[row] < deepest;
  if (values instanceof Float64Array && values.length === count) return values;
  const numbers = new Float64Array(count);
  for (let row = 0, next = 0; row < count; row++) numbers[row] = isNull(row) ? NaN : Number(values[next++] ?? NaN);
  return numbers;
}

const widthOf = ({ type, element }: ColumnDecoder): number | undefined => BYTES_A_VALUE[type] ?? element.type_length;

export function canBatch(
  { data_page_header: first, data_page_header_v2: second }: PageHeader,
  decoder: ColumnDecoder,
): boolean {
  const { encoding = '' } = first ?? second ?? {};
  const isPlain = encoding === 'PLAIN' && (holdsBytes(decoder) || widthOf(decoder) !== undefined);
  return isPlain || encoding.endsWith('_DICTIONARY');
}

/** A page's bytes. Other codecs than Snappy are decompressed whole. */
function* partsOf(read: ReadBytes, header: PageHeader, { codec, compressors }: ColumnDecoder): Generator<Uint8Array> {
  const { data_page_header_v2: second, compressed_page_size: stored, uncompressed_page_size: size } = header;
  // Version 2 leaves the levels uncompressed.
  const start = second?.definition_levels_byte_length ?? 0;
  yield read(0, start);
  if (codec === 'UNCOMPRESSED' || second?.is_compressed === false) {
    for (let at = start; at < stored; at += PART_BYTES) yield read(at, Math.min(PART_BYTES, stored - at));
  } else if (codec === 'SNAPPY' && size > WHOLE_BYTES)
    yield* unsnappy((at, length) => read(start + at, length), stored - start);
  else yield decompressPage(read(start, stored - start), size - start, codec, compressors);
}

/** `read` counts from the end of the page's header. */
export function* batchesOf(
  read: ReadBytes,
  header: PageHeader,
  decoder: ColumnDecoder,
  dictionary: DecodedArray | Strings | undefined,
): Generator<Page, void, void> {
  const { num_values: count, encoding } = (header.data_page_header ?? header.data_page_header_v2)!;
  const bytes = new ByteQueue(partsOf(read, header, decoder), header.uncompressed_page_size);
  const deepest = deepestLevel(decoder);
  const levelBytes =
    header.data_page_header_v2?.definition_levels_byte_length ??
    (deepest === 0 ? 0 : readerOver(bytes.take(4)).view.getUint32(0, true));
  const levels =
    levelBytes > 0 ? readRuns(bytes.take(levelBytes), levelBits(decoder), new Uint8Array(count)) : undefined;
  if (holdsBytes(decoder) && encoding === 'PLAIN') return yield* plainStrings(bytes, levels, count);
  const valuesIn = (start: number, end: number): number => {
    let values = end - start;
    for (let row = start; levels && row < end; row++) if (levels[row] < deepest) values--;
    return values;
  };
  const indices = encoding === 'PLAIN' ? undefined : readIndices(bytes, valuesIn(0, count));
  for (let start = 0, next = 0; start < count; start += BATCH_ROWS) {
    const end = Math.min(start + BATCH_ROWS, count);
    const values = valuesIn(start, end);
    const entries = indices?.subarray(next, (next += values));
    if (holdsBytes(decoder)) {
      yield spread(dictionary as Strings, entries, levels?.subarray(start, end), end - start);
      continue;
    }
    const converted = entries
      ? lookUp(dictionary as DecodedArray, entries)
      : convert(
          readPlain(
            readerOver(bytes.take(values * widthOf(decoder)!)),
            decoder.type,
            values,
            decoder.element.type_length,
          ),
          decoder,
        );
    yield withNulls(converted, levels?.subarray(start, end), end - start, decoder);
  }
}

function lookUp(dictionary: DecodedArray, indices: Uint32Array): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < values.length; i++) values[i] = Number(dictionary[indices[i]]);
  return values;
}

function readIndices(bytes: ByteQueue, count: number): Uint32Array {
  const indices = new Uint32Array(count);
  const [bits] = count > 0 ? bytes.take(1) : [0];
  const rest = bytes.take(bytes.left);
  return bits > 0 ? readRuns(rest, bits, indices) : indices;
}

class ByteQueue {
  #part: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly parts: Iterator<Uint8Array>,
    public left: number,
  ) {}

  take(length: number): Uint8Array {
    if ((this.left -= length) < 0) throw new RangeError('a page is cut short');
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      while (this.#part.length === 0) {
        const next = this.parts.next();
        if (next.done) throw new RangeError('a page is cut short');
        this.#part = next.value;
      }
      const some = this.#part.subarray(0, length - filled);
      bytes.set(some, filled);
      filled += some.length;
      this.#part = this.#part.subarray(some.length);
    }
    return bytes;
  }
}
