import type { Crs } from '../crs/crs.js';
import type { LasPiece } from './las/read.js';
import type { ParquetPiece } from './parquet/read.js';
import type { TextPiece } from './text/read.js';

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

/** Doubles: x, y, z, and with a stride of 4 the weight. */
export interface BinaryPiece extends Span {
  format: 'binary';
  stride: number;
}

/** A part of an input that a worker can read alone. */
export type Piece = TextPiece | LasPiece | ParquetPiece | BinaryPiece;

export interface CutPiece {
  piece: Piece;
  /** How much of the input's `size` it stands for. */
  bytes: number;
  /** The piece's content, if it came from a stream and has no `path` yet. It lasts until the next piece. */
  content?: Uint8Array;
}

export interface Column {
  /** From 1. */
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
  kind: 'text' | 'lidar' | 'Parquet' | 'batches';
  /** Absent for a stream. */
  file?: { path: string; size: number };
  crs?: Crs;
  /** A stream has it only once its first piece is cut. */
  reading?: Reading;
  warnings: string[];
  /** Cuts the same input the same way every time. */
  pieces(): AsyncIterable<CutPiece> | Iterable<CutPiece>;
}

/** Takes each row that a reader finds. A missing value is NaN. */
export interface PointSink {
  add(x: number, y: number, z: number, weight: number): void;
  /** The same for `count` rows of those four numbers, which it may change. It spares a call for each. */
  addRows?(rows: Float64Array, count: number): void;
  /** Forgets the rows so far. */
  restart(): void;
}

/** What a reader saw in a piece besides the rows that it passed on. */
export interface Tally {
  lines?: number;
  malformed?: number;
  /** How many of the malformed rows are words at the very end, as a footer is. */
  trailing?: number;
  /** The first few malformed rows, with lines counted from 0 at the piece's start. */
  examples?: { line: number; text: string; fault: string }[];
  /** Lidar points by class, apart from the withheld. */
  classes?: Record<number, number>;
  withheld?: number;
  /** Lidar points outside the bounds in their file's header. */
  outsideHeader?: number;
  /** The piece has no ground, and passed on other classes in case no piece has. */
  groundless?: boolean;
}
