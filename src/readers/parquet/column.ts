// Reads a column of a row group a page at a time, so that memory follows the page and not the group.
import type { ColumnMetaData, Compressors, DecodedArray, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { convert, convertWithDictionary, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { grouped, inBytes } from '../../core/words.js';
import { batchesOf, canBatch, holdsBytes, readerOver, withNulls, type Page, type ReadBytes } from './large-page.js';
import { levelBits, requireRuns } from './runs.js';
import { packed, spread, type Strings } from './strings.js';

const MOST_PAGE_BYTES = 2 ** 28;
const MOST_PAGE_VALUES = 2 ** 24;
const LARGE_PAGE_VALUES = 2 ** 18;
const MOST_HEADER_BYTES = 2 ** 12;

/** Yields each page's values. `schemaPath` runs from the root to a column that is not repeated. */
export function* pagesOf(
  read: ReadBytes,
  meta: ColumnMetaData,
  schemaPath: SchemaTree[],
  compressors: Compressors,
): Generator<Page, void, void> {
  const { element } = schemaPath.at(-1)!;
  const { type, codec } = meta;
  const decoder = {
    pathInSchema: meta.path_in_schema,
    type,
    element,
    schemaPath,
    codec,
    compressors,
    parsers: DEFAULT_PARSERS,
  };
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  const end = start + Number(meta.total_compressed_size);
  let dictionary: DecodedArray | Strings | undefined;
  for (let at = start; at < end;) {
    const head = readerOver(read(at, Math.min(MOST_HEADER_BYTES, end - at)));
    const header = parquetHeader(head);
    const { data_page_header: first, data_page_header_v2: second, dictionary_page_header: entries } = header;
    const count = (first ?? second ?? entries)?.num_values ?? 0;
    const { compressed_page_size: stored, uncompressed_page_size: size } = header;
    const parts = second
      ? [second.num_nulls, second.definition_levels_byte_length, second.repetition_levels_byte_length]
      : [];
    if (![stored, size, count, ...parts].every((each) => Number.isInteger(each) && each >= 0))
      throw new RangeError('a page has no size');
    if (Math.max(stored, size) > MOST_PAGE_BYTES || count > MOST_PAGE_VALUES)
      throw new RangeError(`a page is over ${inBytes(MOST_PAGE_BYTES)} or ${grouped(MOST_PAGE_VALUES)} values`);
    const body = at + head.offset;
    at = body + stored;
    const readBody: ReadBytes = (from, length) => read(body + from, length);
    const unpacked = (): Uint8Array => decompressPage(readBody(0, stored), size, codec, compressors);
    const hasIndices = (first ?? second)?.encoding?.endsWith('_DICTIONARY');
    if ((count > LARGE_PAGE_VALUES || hasIndices || holdsBytes(decoder)) && canBatch(header, decoder)) {
      yield* batchesOf(readBody, header, decoder, dictionary);
      continue;
    }
    if (entries) {
      const values = readPlain(readerOver(unpacked()), type, count, element.type_length);
      dictionary = holdsBytes(decoder) ? packed(values as Uint8Array[]) : convert(values, decoder);
    }
    if (!first && !second) continue;
    const page = first ? unpacked() : readBody(0, stored);
    // In version 1, the levels follow their length.
    const levels = page.subarray(first ? 4 : second!.repetition_levels_byte_length);
    if (levelBits(decoder) > 0) requireRuns(levels, levelBits(decoder), count);
    const { dataPage, definitionLevels } = first
      ? readDataPage(page, first, decoder)
      : readDataPageV2(page, header, decoder);
    if (holdsBytes(decoder)) yield spread(packed(dataPage as Uint8Array[]), undefined, definitionLevels, count);
    else {
      const values = convertWithDictionary(dataPage, dictionary as DecodedArray, (first ?? second)!.encoding, decoder);
      yield withNulls(values, definitionLevels, count, decoder);
    }
  }
}
