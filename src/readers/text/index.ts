import { createReadStream } from 'node:fs';
import { readRange, withFile } from '../../system/files.js';
import type { CutPiece, Input, InputFile, Reader } from '../reader.js';
import { HEAD_BYTES, sniff, type TextOptions, type TextStart } from './dialect.js';
import { lineTooLong, LONGEST_LINE, wholeLinesIn } from './lines.js';
import { readText, type TextPiece } from './read.js';
import { hasQuotedBreak, isGzip, requireText, textPieces, wideEncodingOf } from './stream.js';

const FILE_PIECE_BYTES = 2 ** 24;
/** Smaller, as the coordinator holds a few of these. */
const STREAM_PIECE_BYTES = 2 ** 22;

/** Works out the dialect from the first piece of a stream. */
export function sniffPiece(name: string, piece: Buffer, axes: number, options: TextOptions): TextStart | undefined {
  return sniff(name, piece.subarray(0, HEAD_BYTES), piece.length <= HEAD_BYTES, axes, options);
}

export const textReader: Reader<TextPiece> = {
  name: 'text',
  takes: ['columns', 'decimal', 'z'],
  files: {
    extensions: ['.xyz', '.txt', '.csv', '.tsv', '.asc', '.dat', '.pts'].flatMap((plain) => [plain, `${plain}.gz`]),
    recognises: () => true,
    open: openTextFile,
  },
  load: (piece) => Promise.resolve((sink) => readText(piece, sink)),
};

async function openTextFile({ name, path, size }: InputFile, options: TextOptions): Promise<Input> {
  const head = withFile(path, (open) => readRange(open, 0, HEAD_BYTES));
  const file = { path, size };
  if (isGzip(head) || wideEncodingOf(head) || hasQuotedBreak(head)) {
    const stream = openTextStream(name, () => createReadStream(path, { highWaterMark: 2 ** 18 }), options);
    // A look at the start refuses a bad file before any work begins.
    for await (const piece of textPieces(name, createReadStream(path), 2 * LONGEST_LINE)) {
      sniffPiece(name, piece, 3, options);
      break;
    }
    return Object.assign(stream, { file });
  }
  requireText(name, head);
  const start = sniff(name, head, size <= HEAD_BYTES, 3, options);
  const pieces = () => (start ? inPlace(name, path, size, start) : []);
  return { name, reader: 'text', file, isEmpty: !start, reading: start?.reading, warnings: [], pieces };
}

export function openTextStream(name: string, open: () => AsyncIterable<Buffer>, options: TextOptions): Input {
  const input: Input = { name, reader: 'text', warnings: [], pieces: () => inOrder(input, open(), options) };
  return input;
}

function* inPlace(
  name: string,
  path: string,
  size: number,
  { dialect, bytes, lines }: TextStart,
): Iterable<CutPiece<TextPiece>> {
  for (let start = bytes, linesAbove = lines; start < size; linesAbove = 0) {
    const end = start + FILE_PIECE_BYTES >= size ? size : lineStartBefore(name, path, start + FILE_PIECE_BYTES);
    yield { piece: { reader: 'text', name, path, start, end, dialect, linesAbove }, bytes: end - start };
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

async function* inOrder(
  input: Input,
  source: AsyncIterable<Buffer>,
  options: TextOptions,
): AsyncIterable<CutPiece<TextPiece>> {
  const { name } = input;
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
    input.reading = above.reading;
    const { dialect, bytes: start, lines: linesAbove } = above;
    const bytes = consumed;
    consumed = 0;
    above = { ...above, bytes: 0, lines: 0 };
    yield {
      piece: { reader: 'text', name, path: '', start, end: content.length, dialect, linesAbove },
      bytes,
      content,
    };
  }
}
