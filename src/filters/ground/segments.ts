// Runs of ground that hang together, and what lies at their edges.
import type { LowestGrid } from '../lowest-grid.js';
import { GROUND, VISITED } from './flags.js';

/** Which cells make segments, and when two hang together: if they differ by under `step`, and `slope` of their distance. */
export interface Linking {
  /** A member's flags, of those in `mask`. */
  mask: number;
  flags: number;
  steps: Int32Array;
  step: number;
  slope: number;
}

export function areLinked(grid: LowestGrid, { step, slope }: Linking, a: number, b: number): boolean {
  const rise = Math.abs(grid.heights[a] - grid.heights[b]);
  return rise < step || rise < step + slope * grid.distance(a, b);
}

/** The cells of each segment of at least `fewest`. They are in scratch grid 0. */
export function segmentsOf(grid: LowestGrid, linking: Linking, fewest = 1): Int32Array[] {
  const { flags, start, end } = grid;
  const found = grid.scratch(Int32Array, 0);
  const segments: Int32Array[] = [];
  for (let cell = start, filled = 0; cell < end; cell++) {
    if ((flags[cell] & (linking.mask | VISITED)) !== linking.flags) continue;
    const last = flood(grid, linking, cell, found, filled);
    if (last - filled >= fewest) segments.push(found.subarray(filled, (filled = last)));
  }
  for (let cell = start; cell < end; cell++) flags[cell] &= ~VISITED;
  return segments;
}

function flood(grid: LowestGrid, linking: Linking, first: number, found: Int32Array, filled: number): number {
  const { flags } = grid;
  const { steps, flags: wanted } = linking;
  const mask = linking.mask | VISITED;
  flags[first] |= VISITED;
  found[filled] = first;
  for (let next = filled++; next < filled; next++) {
    const cell = found[next];
    for (let i = 0; i < steps.length; i++) {
      const other = cell + steps[i];
      if ((flags[other] & mask) !== wanted || !areLinked(grid, linking, cell, other)) continue;
      flags[other] |= VISITED;
      found[filled++] = other;
    }
  }
  return filled;
}

interface Direction {
  step: number;
  columns: number;
  length: number;
}

/** A walk across the ground from a cell, for as long as it hangs together. Each `go` replaces the last. */
export class Walk {
  /** How far it came. */
  length = 0.5;
  /** From there to the next ground, and the distance between. The rise is NaN at the edge of the data, and 0 at its limit. */
  rise = 0.5;
  gap = 0.5;
  /** Along a row, a column and both diagonals. */
  readonly directions: Direction[];

  /** It passes over cells that are not ground, or are `ignored`, for up to `widestGap`. */
  constructor(
    private readonly grid: LowestGrid,
    private readonly widestGap: number,
    private readonly hangsTogether: (from: number, to: number) => boolean,
    private readonly isIgnored: (cell: number) => boolean = () => false,
  ) {
    this.directions = [
      [1, 0],
      [0, 1],
      [1, 1],
      [-1, 1],
    ].map(([columns, rows]) => ({
      step: rows * grid.width + columns,
      columns,
      length: grid.cell * Math.hypot(columns, rows),
    }));
  }

  go(from: number, { step, columns, length }: Direction, sign: 1 | -1, limit: number): void {
    const { flags, heights, width, start, end } = this.grid;
    let [last, column] = [from, from % width];
    [this.length, this.rise, this.gap] = [0, NaN, 0];
    for (let cell = from + sign * step; cell >= start && cell < end; cell += sign * step) {
      column += sign * columns;
      this.gap += length;
      if (column < 0 || column === width || this.gap > Math.max(this.widestGap, 3 * length)) return;
      if (!(flags[cell] & GROUND)) continue;
      if (!this.hangsTogether(last, cell)) {
        if (this.isIgnored(cell)) continue;
        this.rise = heights[cell] - heights[last];
        return;
      }
      last = cell;
      this.length += this.gap;
      this.gap = 0;
      if (this.length > limit) return void (this.rise = 0);
    }
  }
}
