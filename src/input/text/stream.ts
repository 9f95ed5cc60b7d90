// Turns bytes that can only be read in order into pieces of whole lines.
import { pipeline, Readable, type Duplex } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { objectTransform, transform } from 'through2';
import { explain, systemCode, TilefitError } from '../../errors.js';
import { HEAD_BYTES } from './dialect.js';
import { FOLDED_BREAK } from './fields.js';
import { lineTooLong, LONGEST_LINE, wholeLinesIn } from './lines.js';
import { CR, LF } from './rows.js';

type Bytes = AsyncIterable<Buffer>;

const ONE_AT_A_TIME = { highWaterMark: 1 };

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** UTF-16 is known by its mark, or by the zero in every other byte. */
export function wideEncodingOf(head: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const zerosAt = (first: number): boolean =>
    head.length >= 6 && [0, 2, 4].every((at) => head[at + first] === 0 && head[at + 1 - first] !== 0);
  if ((head[0] === 0xff && head[1] === 0xfe && head[2] + head[3] !== 0) || zerosAt(1)) return 'utf-16le';
  return (head[0] === 0xfe && head[1] === 0xff) || zerosAt(0) ? 'utf-16be' : undefined;
}

/** Whether a quoted field in the head runs over a line break and then ends as a field should. */
export function hasQuotedBreak(head: Buffer): boolean {
  if (!head.includes('"')) return false;
  const fields = head
    .toString('latin1')
    .matchAll(/(?<=^|[\r\n,;|\t ]|\xef\xbb\xbf)"[^"]*(?:""[^"]*)*"(?=$|[\r\n,;|\t ])/g);
  return [...fields].some(([field]) => /[\r\n]/.test(field));
}

/** Refuses what is not text, by the name of what it is where that is known. */
export function requireText(name: string, head: Buffer): void {
  const signature = head.toString('latin1', 0, 8);
  const kinds: [RegExp | string, string][] = [
    ['LASF', 'LAS and LAZ cannot be read from a pipe or through gzip. Name the plain file'],
    ['PAR1', 'Parquet cannot be read from a pipe or through gzip. Name the plain file'],
    ['PK\x03\x04', 'this is a zip archive or a workbook. Unpack it, or save it as CSV'],
    [/^(II[*+]\0|MM\0[*+])/, 'this is a TIFF. Give points as text, LAS, LAZ or Parquet'],
    [/^ncols\s/i, 'this is a raster, not points. Convert it with gdal_translate -of XYZ'],
  ];
  const known = kinds.find(([start]) =>
    typeof start === 'string' ? signature.startsWith(start) : start.test(signature),
  );
  const fault =
    known?.[1] ??
    (head.subarray(0, 1024).includes(0) && 'this is not text, LAS, LAZ or Parquet. Convert it to one of them');
  if (fault) throw new TilefitError('input', `${name}: ${fault}.`);
}

/** The first `HEAD_BYTES` of a stream, and the whole stream again. */
async function peek(source: Bytes): Promise<{ head: Buffer; bytes: Bytes }> {
  const iterator = source[Symbol.asyncIterator]();
  const taken: Buffer[] = [];
  for (let length = 0; length < HEAD_BYTES; length += taken.at(-1)!.length) {
    const next = await iterator.next();
    if (next.done) break;
    taken.push(next.value);
  }
  async function* again(): Bytes {
    try {
      yield* taken;
      for (let next; !(next = await iterator.next()).done;) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { head: Buffer.concat(taken).subarray(0, HEAD_BYTES), bytes: again() };
}

function through(bytes: Bytes, stage: unknown): Bytes {
  // A failure reaches the reader through the last stream, which the pipeline destroys with it.
  return pipeline(Readable.from(bytes, ONE_AT_A_TIME), stage as Duplex, () => {});
}

function toUtf8(encoding: string): unknown {
  const decoder = new TextDecoder(encoding);
  return transform((chunk: Buffer, _: unknown, done: (error: null, bytes: Buffer) => void) => {
    done(null, Buffer.from(decoder.decode(chunk, { stream: true })));
  });
}

/** Swaps line breaks inside quotes for `FOLDED_BREAK`. A quote opens only at the start of a field. */
function foldQuotedBreaks(): unknown {
  const fieldStarts = new Set(Buffer.from('\r\n,;|\t \ufeff'));
  const [quote, folded, space] = Buffer.from(`"${FOLDED_BREAK} `);
  let inQuotes = false;
  let justClosed = false;
  let previous = LF;
  return transform((chunk: Buffer, _: unknown, done: (error: null, bytes: Buffer) => void) => {
    const bytes = Buffer.from(chunk);
    chunk.forEach((byte, at) => {
      const closes = inQuotes && byte === quote;
      if (byte === quote) inQuotes = !inQuotes && (justClosed || fieldStarts.has(previous));
      else if (inQuotes && (byte === LF || byte === CR)) bytes[at] = byte === LF && previous === CR ? space : folded;
      justClosed = closes;
      previous = byte;
    });
    done(null, bytes);
  });
}

/** Regroups bytes as whole lines, `size` bytes at most, at places that do not depend on how the bytes arrived. */
function cutLines(name: string, size: number): unknown {
  let held: Buffer[] = [];
  let length = 0;
  let position = 0;
  async function* cut(source: Bytes): AsyncGenerator<Buffer, void, void> {
    for await (const chunk of source) {
      held.push(chunk);
      length += chunk.length;
      while (length > size) {
        const all = Buffer.concat(held);
        const end = wholeLinesIn(all.subarray(0, size));
        if (size - end >= LONGEST_LINE) throw lineTooLong(name, position + end);
        held = [Buffer.from(all.subarray(end))];
        length -= end;
        position += end;
        yield all.subarray(0, end);
      }
    }
    if (length > 0) yield Buffer.concat(held.at(-1)!.at(-1) === LF ? held : [...held, Buffer.of(LF)]);
  }
  return objectTransform(ONE_AT_A_TIME, cut);
}

/** The text in a stream, unzipped, as UTF-8 or a code page, a row a line, in pieces that each end with a line break. */
export async function* textPieces(name: string, source: Bytes, size: number): Bytes {
  try {
    let { head, bytes } = await peek(source);
    if (isGzip(head)) ({ head, bytes } = await peek(through(bytes, createGunzip({ chunkSize: 2 ** 18 }))));
    const encoding = wideEncodingOf(head);
    if (encoding) ({ head, bytes } = await peek(through(bytes, toUtf8(encoding))));
    requireText(name, head);
    if (hasQuotedBreak(head)) bytes = through(bytes, foldQuotedBreaks());
    yield* through(bytes, cutLines(name, size));
  } catch (error) {
    if (!systemCode(error)?.startsWith('Z_')) throw explain(error, name);
    throw new TilefitError('input', `${name}: the gzip data is cut short or damaged. Copy or compress the file again.`);
  }
}
