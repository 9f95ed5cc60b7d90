// The stages that a stream of text may pass through.
import { pipeline, Readable, type Duplex } from 'node:stream';
import { objectTransform, transform } from 'through2';
import { FOLDED_BREAK } from './fields.js';
import { lineTooLong, LONGEST_LINE, wholeLinesIn } from './lines.js';
import { CR, LF } from './rows.js';

export type Bytes = AsyncIterable<Buffer>;

const ONE_AT_A_TIME = { highWaterMark: 1 };

export function through(bytes: Bytes, stage: unknown): Bytes {
  // A failure reaches the reader through the last stream, which the pipeline destroys with it.
  return pipeline(Readable.from(bytes, ONE_AT_A_TIME), stage as Duplex, () => {});
}

export function toUtf8(encoding: string): unknown {
  const decoder = new TextDecoder(encoding);
  return transform((chunk: Buffer, _: unknown, done: (error: null, bytes: Buffer) => void) => {
    done(null, Buffer.from(decoder.decode(chunk, { stream: true })));
  });
}

/** Swaps line breaks inside quotes for `FOLDED_BREAK`. A quote opens only at the start of a field. */
export function foldQuotedBreaks(): unknown {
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
export function cutLines(name: string, size: number): unknown {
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
