import { columnOf, type Points } from '../../core/points.js';
import type { SiteModel } from './model.js';
import type { CellWindow } from './stack.js';

/** A cell with more distinct places than this overflows. */
export const CAPACITY = 8;

/** A slot is x, y, z, the weight, and the square of the distance from the cell's middle, in cells. */
export const SLOT = 10;
export const OFF_CENTRE = 4;
/** Then come the number of points there, and sums over them: of weight x height and of weight, each in two limbs. */
const MERGED = 5;
const SUMS = 6;
const LIMB = 2 ** 22;
const LEAST_WEIGHT = 2 ** -30;

let buffer = new Float64Array(0);

/**
 * For each cell of a square, the distinct places nearest its middle, in that order. Points at one place are merged by
 * sums of whole numbers, so nothing depends on the order in which they come. A thread has one at a time.
 */
export class CellPoints {
  /** `CAPACITY` + 1 marks an overflow. */
  readonly counts: Uint8Array;
  readonly slots: Float64Array;

  constructor(
    private readonly model: SiteModel,
    private readonly window: CellWindow,
  ) {
    const area = window.cells ** 2;
    if (buffer.length < area * CAPACITY * SLOT) buffer = new Float64Array(area * CAPACITY * SLOT);
    this.slots = buffer;
    this.counts = new Uint8Array(area);
  }

  add(points: Points): void {
    const { values, stride } = points;
    const weightColumn = columnOf(points, 'weight');
    const { counts, slots } = this;
    const { column, row, cells, perUnit } = this.window;
    for (let at = 0; at < values.length; at += stride) {
      // Adding 0 turns -0 into 0.
      const x = values[at] + 0;
      const y = values[at + 1] + 0;
      const east = Math.floor(x * perUnit);
      const north = Math.floor(y * perUnit);
      if (!(east >= column && east < column + cells && north >= row && north < row + cells)) continue;
      const cell = ((north - row) * cells + (east - column)) | 0;
      const u = x * perUnit - east - 0.5;
      const v = y * perUnit - north - 0.5;
      const off = u * u + v * v;
      const held = Math.min(counts[cell], CAPACITY);
      const first = cell * CAPACITY * SLOT;
      let slot = first + held * SLOT;
      while (slot > first && this.precedes(off, x, y, slot - SLOT)) slot -= SLOT;
      const weight = weightColumn < 0 ? 1 : values[at + weightColumn];
      if (slot > first && slots[slot - SLOT] === x && slots[slot - SLOT + 1] === y) {
        this.#merge(slot - SLOT, values[at + 2], weight);
        continue;
      }
      counts[cell] = held + 1;
      if (slot === first + CAPACITY * SLOT) continue;
      for (let k = first + Math.min(held, CAPACITY - 1) * SLOT - 1; k >= slot; k--) slots[k + SLOT] = slots[k];
      slots[slot] = x;
      slots[slot + 1] = y;
      slots[slot + 2] = values[at + 2];
      slots[slot + 3] = weight;
      slots[slot + OFF_CENTRE] = off;
      slots[slot + MERGED] = 1;
    }
  }

  /** The order of places within a level: nearer to the middle of its cell first. */
  precedes(off: number, x: number, y: number, slot: number): boolean {
    const { slots } = this;
    const other = slots[slot + OFF_CENTRE];
    return off < other || (off === other && (x < slots[slot] || (x === slots[slot] && y < slots[slot + 1])));
  }

  /** Writes x, y, the mean z, and the total weight in usual weights. */
  read(slot: number, out: Float64Array): void {
    const { slots } = this;
    const { zRange, mostWeight, usualWeight } = this.model;
    for (let k = 0; k < 4; k++) out[k] = slots[slot + k];
    if (slots[slot + MERGED] > 1) {
      const weight = slots[slot + SUMS + 2] + slots[slot + SUMS + 3] / LIMB;
      out[2] = zRange[0] + ((zRange[1] - zRange[0]) * (slots[slot + SUMS] + slots[slot + SUMS + 1] / LIMB)) / weight;
      out[3] = (weight / LIMB) * mostWeight;
    }
    out[3] /= usualWeight;
  }

  #merge(slot: number, z: number, weight: number): void {
    const { slots } = this;
    if (slots[slot + MERGED]++ === 1) {
      slots.fill(0, slot + SUMS, slot + SLOT);
      this.#addToSums(slot, slots[slot + 2], slots[slot + 3]);
    }
    this.#addToSums(slot, z, weight);
  }

  #addToSums(slot: number, z: number, weight: number): void {
    const { zRange, mostWeight } = this.model;
    const share = Math.max(weight / mostWeight, LEAST_WEIGHT) * LIMB;
    for (let k = 0; k < 4; k += 2) {
      const term = k ? share : (share * (z - zRange[0])) / (zRange[1] - zRange[0] || 1);
      this.slots[slot + SUMS + k] += Math.floor(term);
      this.slots[slot + SUMS + k + 1] += Math.round((term % 1) * LIMB);
    }
  }
}
