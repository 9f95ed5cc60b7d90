// The lowest point in each cell of a window. Turned upside down, it is the highest.
//
//   the workspace's `copy` area   heights | east | north | flags      last until the points are judged
//   its `points` and `spare`      the lowest few keys of each cell, and then scratch grids
import type { Bounds } from '../core/bounds.js';
import type { Points } from '../core/points.js';
import { MARGIN } from '../wasm/morphology.js';
import type { Workspace } from '../wasm/workspace.js';
import type { GridLayout, GridWork, Metres } from './filter.js';

/** The flag of a cell that has a usable point. A filter may give the other bits meanings of its own. */
export const FULL = 1;

const AREA_BYTES = 14_400_000;
const MOST_SIDE = 1024;
const SCRATCH_GRIDS_AN_AREA = 3;

/**
 * A key is a point's height in whole millimetres, and then its place in the cell, so that the least is the lowest point,
 * whatever the order that they come in.
 */
export const STEPS_A_METRE = 1000;
const PLACES = 512;
const PER_STEP = PLACES ** 2;

/** The side of the largest tile whose grid fits the workspace. */
export function largestTile({ halo, depth }: GridLayout): number {
  return Math.min(MOST_SIDE, Math.floor(Math.sqrt(AREA_BYTES / 8 / depth))) - 2 * (halo + MARGIN);
}

/** Cells are numbered row by row. Lengths are metres, from the grid's corner and the work's middle height. */
export class LowestGrid {
  readonly cell: number;
  readonly width: number;
  readonly count: number;
  readonly heights: Float32Array;
  readonly east: Float32Array;
  readonly north: Float32Array;
  readonly flags: Uint8Array;
  /** The first cell that may be full, and the one after the last. */
  readonly start: number;
  readonly end: number;
  readonly #workspace: Workspace;
  readonly #keys: Float64Array;
  readonly #counts: Uint8Array;
  readonly #depth: number;
  readonly #cellsAUnit: number;
  readonly #west: number;
  readonly #south: number;
  readonly #middle: number;
  readonly #up: number;

  /** With a `sign` of -1 it holds the highest points, upside down. */
  constructor({ source, layout, metres, window, middle, workspace }: GridWork, sign: 1 | -1) {
    const [west, south, east, north] = window;
    this.cell = layout.cell;
    // As small integers, or every loop over the cells would count in doubles.
    this.width = (east - west + 1 + 2 * MARGIN) | 0;
    const count = (this.count = (this.width * (north - south + 1 + 2 * MARGIN)) | 0);
    [this.start, this.end] = [MARGIN * this.width, count - MARGIN * this.width];
    [this.#west, this.#south] = [west - MARGIN, south - MARGIN];
    [this.#workspace, this.#depth, this.#middle] = [workspace, layout.depth, middle];
    [this.#cellsAUnit, this.#up] = [cellsAUnit(layout, metres), sign * metres.up];
    const { buffer, byteOffset } = workspace.bytes('copy');
    [this.heights, this.east, this.north] = [0, 1, 2].map(
      (i) => new Float32Array(buffer, byteOffset + 4 * i * count, count),
    );
    this.flags = new Uint8Array(buffer, byteOffset + 12 * count, count).fill(0);
    this.#keys = workspace.doubles('points', layout.depth * count).fill(Infinity);
    this.#counts = workspace.bytes('spare').subarray(0, count).fill(0);
    source(boundsOfCells(window, this.#cellsAUnit), (batch) => this.#add(batch, window));
    for (let cell = 0; cell < count; cell++) this.take(cell, 0);
  }

  /** Makes the cell's point the one of this rank from its lowest, or empties it. Only until a scratch grid is used. */
  take(cell: number, rank: number): void {
    const key = rank < this.#depth ? this.#keys[cell * this.#depth + rank] : Infinity;
    if (key === Infinity) return this.empty(cell);
    const steps = Math.floor(key / PER_STEP);
    const place = key - steps * PER_STEP;
    const row = (cell / this.width) | 0;
    this.heights[cell] = steps / STEPS_A_METRE;
    this.east[cell] = this.cell * (cell - row * this.width + ((place & (PLACES - 1)) + 0.5) / PLACES);
    this.north[cell] = this.cell * (row + (((place / PLACES) | 0) + 0.5) / PLACES);
    this.flags[cell] |= FULL;
  }

  empty(cell: number): void {
    this.heights[cell] = Infinity;
    this.flags[cell] = 0;
  }

  /** The height of the cell's point of this rank, or infinity. Only until a scratch grid is used. */
  heightOfRank(cell: number, rank: number): number {
    return Math.floor(this.#keys[cell * this.#depth + rank] / PER_STEP) / STEPS_A_METRE;
  }

  /** Up to 255. Only until a scratch grid is used. */
  pointsIn(cell: number): number {
    return this.#counts[cell];
  }

  /** One of six grids of four bytes a cell, in the workspace. */
  scratch<Grid>(Kind: new (buffer: ArrayBuffer, at: number, length: number) => Grid, which: number): Grid {
    const { buffer, byteOffset } = this.#workspace.bytes(which < SCRATCH_GRIDS_AN_AREA ? 'points' : 'spare');
    return new Kind(buffer as ArrayBuffer, byteOffset + 4 * (which % SCRATCH_GRIDS_AN_AREA) * this.count, this.count);
  }

  /** The steps to the cells within `radius`, nearest first. */
  around(radius: number): Int32Array {
    const steps: [step: number, squared: number][] = [];
    for (let j = -radius; j <= radius; j++) {
      for (let i = -radius; i <= radius; i++)
        if ((i || j) && i * i + j * j <= radius * (radius + 1)) steps.push([j * this.width + i, i * i + j * j]);
    }
    return Int32Array.from(
      steps.sort((a, b) => a[1] - b[1]),
      ([step]) => step,
    );
  }

  distance(a: number, b: number): number {
    const east = this.east[a] - this.east[b];
    const north = this.north[a] - this.north[b];
    return Math.sqrt(east * east + north * north);
  }

  /** Visits the cells of a range from the coordinate origin that are in the grid. */
  forEachIn([west, south, east, north]: Bounds, visit: (cell: number) => void): void {
    const first = Math.max(west - this.#west, 0) | 0;
    const last = Math.min(east - this.#west, this.width - 1) | 0;
    const end = Math.min((north - this.#south + 1) * this.width, this.end) | 0;
    for (let row = Math.max((south - this.#south) * this.width, this.start) | 0; row < end; row += this.width)
      for (let cell = row + first; cell <= row + last; cell++) visit(cell);
  }

  /** By its column and row from the coordinate origin. -1 outside the grid. */
  cellNumbered(column: number, row: number): number {
    const [i, j] = [column - this.#west, row - this.#south];
    return i >= 0 && i < this.width && j >= 0 && j * this.width < this.count ? (j * this.width + i) | 0 : -1;
  }

  cellAt(x: number, y: number): number {
    const row = Math.floor(y * this.#cellsAUnit) - this.#south;
    return (row * this.width + (Math.floor(x * this.#cellsAUnit) - this.#west)) | 0;
  }

  eastOf(x: number): number {
    return this.cell * (x * this.#cellsAUnit - this.#west);
  }

  northOf(y: number): number {
    return this.cell * (y * this.#cellsAUnit - this.#south);
  }

  /** As the grid rounds it. */
  heightOf(z: number): number {
    return Math.fround(this.#stepsOf(z) / STEPS_A_METRE);
  }

  /** Whether a point is its cell's own, to the millimetre. */
  holds(cell: number, x: number, y: number, z: number): boolean {
    const off = Math.max(Math.abs(this.eastOf(x) - this.east[cell]), Math.abs(this.northOf(y) - this.north[cell]));
    return this.heightOf(z) === this.heights[cell] && off < (0.6 * this.cell) / PLACES;
  }

  #stepsOf(z: number): number {
    return Math.round((z - this.#middle) * this.#up * STEPS_A_METRE);
  }

  #add({ values, stride }: Points, [west, south, east, north]: Bounds): void {
    const [keys, counts, depth, scale] = [this.#keys, this.#counts, this.#depth, this.#cellsAUnit];
    for (let at = 0; at < values.length; at += stride) {
      const u = values[at] * scale;
      const v = values[at + 1] * scale;
      const column = Math.floor(u);
      const row = Math.floor(v);
      if (column < west || column > east || row < south || row > north) continue;
      const cell = ((row - this.#south) * this.width + (column - this.#west)) | 0;
      const place =
        Math.min(((v - row) * PLACES) | 0, PLACES - 1) * PLACES + Math.min(((u - column) * PLACES) | 0, PLACES - 1);
      const key = this.#stepsOf(values[at + 2]) * PER_STEP + place;
      const first = cell * depth;
      if (counts[cell] < 255) counts[cell]++;
      let rank = first + depth - 1;
      if (key >= keys[rank]) continue;
      for (; rank > first && key < keys[rank - 1]; rank--) keys[rank] = keys[rank - 1];
      keys[rank] = key;
    }
  }
}

export const cellsAUnit = ({ cell }: GridLayout, { across }: Metres): number => across / cell;

/** A box that surely holds a range of cells. */
export function boundsOfCells([west, south, east, north]: Bounds, scale: number): Bounds {
  return [(west - 0.01) / scale, (south - 0.01) / scale, (east + 1.01) / scale, (north + 1.01) / scale];
}
