import { withFile } from '../../system/files.js';
import { readExactly, type Piece, type PointSink, type Tally } from '../reader.js';
import type { Dialect } from './dialect.js';
import { lineTooLong, LONGEST_LINE, wholeLinesIn } from './lines.js';
import { LF, RowReader } from './rows.js';

/** Whole lines. */
export interface TextPiece extends Piece {
  dialect: Dialect;
  /** For the first piece, the lines above it. */
  linesAbove: number;
}

let buffer: Buffer | undefined;

export function readText(piece: TextPiece, sink: PointSink): Tally {
  const bytes = (buffer ??= Buffer.alloc(LONGEST_LINE + 1));
  const rows = new RowReader(piece.dialect, sink);
  rows.tally.lines = piece.linesAbove;
  withFile(piece.path, (file) => {
    for (let position = piece.start; position < piece.end;) {
      let length = Math.min(LONGEST_LINE, piece.end - position);
      readExactly(file, piece, bytes.subarray(0, length), position);
      if (position + length < piece.end) length = wholeLinesIn(bytes.subarray(0, length));
      else if (bytes[length - 1] !== LF) bytes[length++] = LF;
      if (length === 0) throw lineTooLong(piece.name, position);
      rows.read(bytes.subarray(0, length));
      position += length;
    }
  });
  return rows.tally;
}
