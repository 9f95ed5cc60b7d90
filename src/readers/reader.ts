import { TilefitError } from '../core/errors.js';
import type { Columns, Points } from '../core/points.js';
import type { Crs } from '../crs/crs.js';
import { readAt } from '../system/files.js';
import type { PointCodec } from '../wasm/runs/runs.js';
import type { Crop, Outside } from './crop.js';
import type { ReadOptions } from './options.js';

/** Some points from a program. The arrays have one length. */
export interface PointBatch {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  z: ArrayLike<number>;
  /** Relative weights, such as 1 / σ². Give them in every batch or in none. */
  weight?: ArrayLike<number>;
}

/** Bytes `start` to `end` of a file. `name` is what the user calls the input. */
export interface Span {
  name: string;
  path: string;
  start: number;
  end: number;
}

/** A part of an input that a worker can read alone. Each reader adds what it needs, as plain data. */
export interface Piece extends Span {
  /** The name of its reader. */
  reader: string;
  /** Whether its points have weights, where `columns` does not say. */
  isWeighted?: boolean;
  /** How it holds its coordinates, if as whole numbers. */
  codec?: PointCodec;
}

export interface CutPiece<P extends Piece = Piece> {
  piece: P;
  /** How much of the input's `size` it stands for. */
  bytes: number;
  /** The piece's content, if it came from a stream and has no `path` yet. It lasts until the next piece. */
  content?: Uint8Array;
}

export interface Column {
  /** From 1, or 0 for a feature's geometry. */
  number: number;
  /** Null if no header names it. */
  name: string | null;
}

export interface ColumnsUsed {
  x: Column;
  y: Column;
  z: Column;
  weight?: Column;
  /** Where inputs differ in their columns, the names of those that have these. */
  inputs?: string;
}

/** How a table was understood. Its warnings leave out the input's name, as many inputs may share them. */
export interface Reading {
  columns: ColumnsUsed;
  warnings: string[];
}

export interface Input {
  name: string;
  reader: string;
  /** Absent for a stream. `sidecars` are the other files that were read with it. */
  file?: { path: string; size: number; sidecars?: string[] };
  /** It is known to have no rows. */
  isEmpty?: boolean;
  crs?: Crs;
  /** A stream has it only once its first piece is cut. */
  reading?: Reading;
  warnings: string[];
  /** It is lidar whose points have an overlap flag. */
  flagsOverlap?: boolean;
  /** Cuts the same input the same way every time. It may pass over what lies outside `crop`, and count it. */
  pieces(crop?: Crop): AsyncIterable<CutPiece> | Iterable<CutPiece>;
}

/** The columns of what a reader finds. A missing value is NaN, and the weight is 1 if there is none. */
export const ROW: Columns = ['x', 'y', 'z', 'weight'];

/** Takes a reader's rows, in batches of `ROW`. */
export interface PointSink {
  /** It may change the batch, which lasts only for the call. */
  add(rows: Points): void;
  /** Forgets the rows so far. */
  restart(): void;
}

/** A file that is about to be opened. `name` is what the user calls it. */
export interface InputFile {
  name: string;
  path: string;
  size: number;
}

/** A format of points. */
export interface Reader<P extends Piece = Piece> {
  /** Completes "no input is ...". */
  name: string;
  /** The options that have an effect only on some formats, and on this one. */
  takes: (keyof ReadOptions)[];
  files?: {
    /** Files with these endings are read from a folder. */
    extensions: string[];
    /** By its first bytes, as Latin-1. */
    recognises(head: string, name: string): boolean;
    /** Looks at enough of the file to refuse a bad one before any work. */
    open(file: InputFile, options: ReadOptions): Promise<Input>;
  };
  /** Loads what the piece needs. The function that it gives never waits, so it can run within a lease of the workspace. */
  load(piece: P): Promise<(sink: PointSink) => Tally>;
}

/** The part of a reader that can wait until a file of its format is met. */
export type Format<P extends Piece = Piece> = Pick<Reader<P>, 'load'> & Pick<NonNullable<Reader['files']>, 'open'>;

/** What a reader saw in a piece besides the rows that it passed on. */
export interface Tally {
  lines?: number;
  malformed?: number;
  /** How many of the malformed rows are words at the very end, as a footer is. */
  trailing?: number;
  /** The first few malformed rows, with lines counted from 0 at the piece's start. */
  examples?: { line: number; text: string; fault: string }[];
  /** Lidar points by class, apart from those in the next four. */
  classes?: Record<number, number>;
  withheld?: number;
  overlap?: number;
  otherReturns?: number;
  outside?: Outside;
  /** Features and cells that gave no row, by reason. */
  unused?: Record<string, number>;
  /** Lidar points outside the bounds in their file's header. */
  outsideHeader?: number;
  /** The piece has no ground, and passed on other classes in case no piece has. */
  groundless?: boolean;
}

/** Fills `into` from the open file of a span. */
export function readExactly(file: number, span: Span, into: Uint8Array, position: number): void {
  const filled = readAt(file, into, position);
  if (filled < into.length) {
    throw new TilefitError(
      'system',
      `${span.name}: the file got shorter while it was being read. Restore it and run the same command again.`,
    );
  }
}
