import { createReadStream } from 'node:fs';
import { readRange, withFile } from '../../files.js';
import type { CutPiece, Input } from '../input.js';
import { HEAD_BYTES, sniff, type TextOptions, type TextStart } from './dialect.js';
import { lineTooLong, LONGEST_LINE, wholeLinesIn } from './lines.js';
import { hasQuotedBreak, isGzip, requireText, textPieces, wideEncodingOf } from './stream.js';

const FILE_PIECE_BYTES = 2 ** 24;
/** Smaller, as the coordinator holds a few of these. */
const STREAM_PIECE_BYTES = 2 ** 22;

/** Works out the dialect from the first piece of a stream. */
export function sniffPiece(name: string, piece: Buffer, axes: number, options: TextOptions): TextStart | undefined {
  return sniff(name, piece.subarray(0, HEAD_BYTES), piece.length <= HEAD_BYTES, axes, options);
}

export async function openTextFile(name: string, path: string, size: number, options: TextOptions): Promise<Input> {
  const head = withFile(path, (file) => readRange(file, 0, HEAD_BYTES));
  const input = { name, kind: 'text', file: { path, size }, warnings: [] } satisfies Partial<Input>;
  if (isGzip(head) || wideEncodingOf(head) || hasQuotedBreak(head)) {
    // A look at the start refuses a bad file before any work begins.
    for await (const piece of textPieces(name, createReadStream(path), 2 * LONGEST_LINE)) {
      sniffPiece(name, piece, 3, options);
      break;
    }
    return { ...input, pieces: () => inOrder(name, createReadStream(path, { highWaterMark: 2 ** 18 }), options) };
  }
  requireText(name, head);
  const start = sniff(name, head, size <= HEAD_BYTES, 3, options);
  return { ...input, pieces: () => (start ? inPlace(name, path, size, start) : []) };
}

export function openTextStream(name: string, open: () => AsyncIterable<Buffer>, options: TextOptions): Input {
  return { name, kind: 'text', warnings: [], pieces: () => inOrder(name, open(), options) };
}

function* inPlace(name: string, path: string, size: number, { dialect, bytes, lines }: TextStart): Iterable<CutPiece> {
  for (let start = bytes, linesAbove = lines; start < size; linesAbove = 0) {
    const end = start + FILE_PIECE_BYTES >= size ? size : lineStartBefore(name, path, start + FILE_PIECE_BYTES);
    yield { piece: { format: 'text', name, path, start, end, dialect, linesAbove }, bytes: end - start };
    start = end;
  }
}

function lineStartBefore(name: string, path: string, position: number): number {
  for (const reach of [4096, LONGEST_LINE]) {
    const whole = wholeLinesIn(withFile(path, (file) => readRange(file, position - reach, reach)));
    if (whole > 0) return position - reach + whole;
  }
  throw lineTooLong(name, position);
}

async function* inOrder(name: string, source: AsyncIterable<Buffer>, options: TextOptions): AsyncIterable<CutPiece> {
  let consumed = 0;
  async function* counting(): AsyncIterable<Buffer> {
    for await (const chunk of source) {
      consumed += chunk.length;
      yield chunk;
    }
  }
  let above: TextStart | undefined;
  for await (const content of textPieces(name, counting(), STREAM_PIECE_BYTES)) {
    above ??= sniffPiece(name, content, 3, options);
    if (!above) return;
    const { dialect, bytes: start, lines: linesAbove } = above;
    const bytes = consumed;
    consumed = 0;
    above = { dialect, bytes: 0, lines: 0 };
    yield {
      piece: { format: 'text', name, path: '', start, end: content.length, dialect, linesAbove },
      bytes,
      content,
    };
  }
}
