// Finds the voids of one quadrant: a morphological opening of the empty cells of a grid, and its connected components.
import type { Bounds } from '../../core/bounds.js';
import { countOf, pointsOf, XY, type Points } from '../../core/points.js';
import type { Field } from '../../methods/model.js';
import { boundsOfQuadrant, type Quadrant, type Root } from '../../spatial/quadtree.js';

/** A void holds a square with no points that is this many spacings wide. */
const LEAST_WIDTH = 5;
const MOST_CELLS_A_SIDE = 512;
const CELLS_IF_EMPTY = 32;
/** The opening is grown back through empty cells by this many, into the bays that its square cannot enter. */
const REGROWTH = 2;
const [OCCUPIED, EMPTY, OUTSIDE] = [0, 1, 2];

export interface Heights {
  /** The lowest and highest of the points on the rim, and the sum and count of their cells' middle heights. */
  rimLow: number;
  rimHigh: number;
  rimSum: number;
  rimCount: number;
  /** Of the fitted surface. */
  low: number;
  high: number;
}

/** Some cells of a grid, a bit each, row by row from the south. */
export interface Mask {
  west: number;
  south: number;
  cell: number;
  columns: number;
  rows: number;
  /** Bits for the west, south, east and north sides that are on the survey's edge, and so go on for ever. */
  open: number;
  bits: Uint8Array;
}

/** As much of a void as lies in one quadrant. */
export interface VoidPart extends Heights {
  mask: Mask;
  /** Whether it is wide enough to be a void without its other parts. */
  hasCore: boolean;
  /** Where it meets the quadrant's sides. A line and the two ends are shares of the root's side. */
  contacts: [side: number, line: number, from: number, to: number][];
}

export interface VoidSearch {
  root: Root;
  quadrant: Quadrant;
  /** Of the whole survey. */
  bounds: Bounds;
  spacing: number;
}

/** The parts that may leave the heights of their rim: those that do already, and those that meet other quadrants. */
export function findVoidParts(search: VoidSearch, points: Points, field: Field): VoidPart[] {
  const { root, quadrant, spacing } = search;
  const natural = 2 ** (Math.round(Math.log2(root.side / spacing)) - quadrant[0]);
  if (natural < 1) return [];
  const grid = new CellGrid(search, Math.min(natural, countOf(points) > 0 ? MOST_CELLS_A_SIDE : CELLS_IF_EMPTY));
  grid.add(points);
  const width = Math.max(Math.round((LEAST_WIDTH * spacing) / grid.cell), 2);
  const parts: VoidPart[] = [];
  grid.forEachVoid(width, (cells, hasCore) => {
    const contacts = grid.contactsOf(cells);
    const heights = grid.heightsOf(cells, field);
    if (contacts.length > 0 || leavesRim(heights))
      parts.push({ ...heights, hasCore, contacts, mask: grid.maskOf(cells) });
  });
  return parts;
}

/** By more than is worth storing a void for. */
export function leavesRim({ rimLow, rimHigh, low, high }: Heights): boolean {
  return rimLow <= rimHigh && Math.max(rimLow - low, high - rimHigh) > 0.01 * (rimHigh - rimLow);
}

let buffers: (Record<'lows' | 'highs', Float64Array> & { queue: Int32Array }) | undefined;

/** A quadrant's cells, inside a ring of one more that is `OUTSIDE`, as are the cells beyond the survey's bounds. */
class CellGrid {
  readonly cell: number;
  readonly #west: number;
  readonly #south: number;
  /** The cells in a row, with the ring's. */
  readonly #pitch: number;
  /** The inclusive range of the columns and rows that the survey's bounds cover. It may run beyond the quadrant. */
  readonly #survey: Bounds;
  readonly #states: Uint8Array;
  readonly #around: Int32Array;

  constructor(
    private readonly search: VoidSearch,
    private readonly cells: number,
  ) {
    const { root, quadrant, bounds } = search;
    const pitch = (this.#pitch = cells + 2);
    [this.#west, this.#south] = boundsOfQuadrant(root, quadrant);
    this.cell = root.side / 2 ** quadrant[0] / cells;
    this.#survey = bounds.map(
      (edge, i) => Math.floor((edge - (i % 2 ? root.south : root.west)) / this.cell) - cells * quadrant[1 + (i % 2)],
    ) as Bounds;
    this.#states = new Uint8Array(pitch * pitch).fill(OUTSIDE);
    const [, , east, north] = this.#survey.map((line) => Math.min(line, cells - 1));
    for (let row = 0; row <= north && east >= 0; row++)
      this.#states.fill(EMPTY, (row + 1) * pitch + 1, (row + 1) * pitch + east + 2);
    this.#around = Int32Array.of(-1, 1, -pitch, pitch, -pitch - 1, -pitch + 1, pitch - 1, pitch + 1);
    const most = (MOST_CELLS_A_SIDE + 2) ** 2;
    buffers ??= { lows: new Float64Array(most), highs: new Float64Array(most), queue: new Int32Array(most) };
  }

  add({ values, stride }: Points): void {
    const { lows, highs } = buffers!;
    const [states, pitch, west, south] = [this.#states, this.#pitch, this.#west, this.#south];
    const [scale, last] = [1 / this.cell, this.cells - 1];
    for (let at = 0; at < values.length; at += stride) {
      const column = Math.min(((values[at] - west) * scale) | 0, last);
      const i = (Math.min(((values[at + 1] - south) * scale) | 0, last) + 1) * pitch + column + 1;
      const z = values[at + 2];
      if (states[i] !== OCCUPIED) {
        states[i] = OCCUPIED;
        lows[i] = highs[i] = z;
      } else if (z < lows[i]) lows[i] = z;
      else if (z > highs[i]) highs[i] = z;
    }
  }

  /** Calls `visit` with the cells, in order, of each component of the opening by a square of `width`. */
  forEachVoid(width: number, visit: (cells: Int32Array, hasCore: boolean) => void): void {
    const { cells } = this;
    const [west, south, east, north] = this.#survey;
    // Beyond the quadrant the ground may be empty too, so a square may stick out there.
    const reaches = [west < 0, south < 0, east >= cells, north >= cells].map((goesOn) => (goesOn ? width - 1 : 0));
    const marks = new Uint8Array(this.#states.length);
    const { queue } = buffers!;
    let end = opening(this.#states, marks, queue, cells, width, reaches);
    const seeds = queue.slice(0, end);
    for (let round = 0, start = 0; round < REGROWTH; round++) [start, end] = [end, this.#grow(marks, start, end)];
    for (const i of seeds) {
      if (marks[i] === 0) continue;
      const [count, hasCore] = this.#flood(marks, i);
      visit(queue.subarray(0, count).sort(), hasCore);
    }
  }

  heightsOf(cells: Int32Array, field: Field): Heights {
    const { lows, highs } = buffers!;
    const [states, around, pitch] = [this.#states, this.#around, this.#pitch];
    const found = { rimLow: Infinity, rimHigh: -Infinity, rimSum: 0, rimCount: 0 };
    for (let k = 0; k < cells.length; k++) {
      for (let side = 0; side < around.length; side++) {
        const i = cells[k] + around[side];
        if (states[i] !== OCCUPIED) continue;
        found.rimLow = Math.min(found.rimLow, lows[i]);
        found.rimHigh = Math.max(found.rimHigh, highs[i]);
        found.rimSum += (lows[i] + highs[i]) / 2;
        found.rimCount++;
      }
    }
    // The wider a void, the smoother its surface, and the fewer cells it takes to tell its range.
    const step = 1 + 2 * Math.floor(Math.sqrt(cells.length) / 6 + 0.5);
    const sampled = new Int32Array(Math.ceil(cells.length / step)).map((_, k) => cells[k * step]);
    const places = new Float64Array(2 * sampled.length);
    for (let k = 0; k < sampled.length; k++) {
      places[2 * k] = this.#west + ((sampled[k] % pitch) - 0.5) * this.cell;
      places[2 * k + 1] = this.#south + (Math.floor(sampled[k] / pitch) - 0.5) * this.cell;
    }
    const heights = new Float64Array(sampled.length);
    field.evaluate(pointsOf(places, XY), 0, heights);
    let [low, high] = [Infinity, -Infinity];
    for (let k = 0; k < heights.length; k++) {
      low = Math.min(low, heights[k]);
      high = Math.max(high, heights[k]);
    }
    return { ...found, low, high };
  }

  contactsOf(cells: Int32Array): VoidPart['contacts'] {
    const [depth, ...corner] = this.search.quadrant;
    const [pitch, last] = [this.#pitch, this.cells];
    const contacts: VoidPart['contacts'] = [];
    const touch = (side: number, position: number): void => {
      const line = (corner[side % 2] + (side >> 1)) / 2 ** depth;
      const [from, to] = [position - 1, position].map((edge) => (corner[1 - (side % 2)] + edge / last) / 2 ** depth);
      const run = contacts.findLast(([other]) => other === side);
      if (run?.[3] === from) run[3] = to;
      else if (line > 0 && line < 1) contacts.push([side, line, from, to]);
    };
    for (let k = 0; k < cells.length; k++) {
      const column = cells[k] % pitch;
      const row = (cells[k] / pitch) | 0;
      if (column === 1) touch(0, row);
      if (row === 1) touch(1, column);
      if (column === last) touch(2, row);
      if (row === last) touch(3, column);
    }
    return contacts;
  }

  maskOf(cells: Int32Array): Mask {
    const pitch = this.#pitch;
    const [lowest, highest] = [cells[0], cells.at(-1)!].map((i) => Math.floor(i / pitch));
    let [first, last] = [pitch, 0];
    for (let k = 0; k < cells.length; k++) {
      first = Math.min(first, cells[k] % pitch);
      last = Math.max(last, cells[k] % pitch);
    }
    const [columns, rows] = [last - first + 1, highest - lowest + 1];
    const bits = new Uint8Array(Math.ceil((columns * rows) / 8));
    for (let k = 0; k < cells.length; k++) {
      const bit = (((cells[k] / pitch) | 0) - lowest) * columns + (cells[k] % pitch) - first;
      bits[bit >> 3] |= 1 << (bit & 7);
    }
    const open = [first, lowest, last, highest].reduce(
      (sides, line, side) => sides | (+(line - 1 === this.#survey[side]) << side),
      0,
    );
    const { cell } = this;
    return {
      west: this.#west + (first - 1) * cell,
      south: this.#south + (lowest - 1) * cell,
      cell,
      columns,
      rows,
      open,
      bits,
    };
  }

  /** Marks the empty cells beside those from `start` to `end` of the queue, and adds them to it. Returns its new end. */
  #grow(marks: Uint8Array, start: number, end: number): number {
    const { queue } = buffers!;
    let filled = end;
    for (let k = start; k < end; k++) {
      for (let side = 0; side < 4; side++) {
        const i = queue[k] + this.#around[side];
        if (marks[i] === 0 && this.#states[i] === EMPTY) marks[(queue[filled++] = i)] = PARTLY;
      }
    }
    return filled;
  }

  /** Moves a component from the marks to the queue. */
  #flood(marks: Uint8Array, first: number): [count: number, hasCore: boolean] {
    const { queue } = buffers!;
    let [count, kinds] = [1, marks[first]];
    marks[(queue[0] = first)] = 0;
    for (let k = 0; k < count; k++) {
      for (let side = 0; side < 4; side++) {
        const i = queue[k] + this.#around[side];
        if (marks[i] === 0) continue;
        kinds |= marks[i];
        marks[(queue[count++] = i)] = 0;
      }
    }
    return [count, (kinds & WHOLLY) > 0];
  }
}

/** A cell is in an empty square that lies partly, or wholly, in the quadrant. */
const [PARTLY, WHOLLY] = [1, 2];

/**
 * Marks the cells of each empty square of `width`, which may stick out of each side by that side's `reaches`, and lists them in
 * `queue`. Returns how many there are. Every such square crosses one of the rows that are scanned.
 */
function opening(
  states: Uint8Array,
  marks: Uint8Array,
  queue: Int32Array,
  cells: number,
  width: number,
  [west, south, east, north]: number[],
): number {
  const pitch = cells + 2;
  const isEmpty = (row: number, from: number, to: number): boolean => {
    if (row < 0 || row >= cells) return row >= -south && row < cells + north;
    for (let at = (row + 1) * pitch + 1 + from, end = at + to - from; at <= end; at++)
      if (states[at] !== EMPTY) return false;
    return true;
  };
  let count = 0;
  for (let row = width - 1 - south; row < cells + north; row += width) {
    for (let column = 0, run = west, at = (row + 1) * pitch + 1; column < cells + east; column++, at++) {
      run = row >= cells || column >= cells || states[at] === EMPTY ? run + 1 : 0;
      if (run < width) continue;
      const from = Math.max(column - width + 1, 0);
      const to = Math.min(column, cells - 1);
      let bottom = row;
      let top = row;
      while (row - bottom < width - 1 && isEmpty(bottom - 1, from, to)) bottom--;
      while (top - row < width - 1 && isEmpty(top + 1, from, to)) top++;
      if (top - bottom + 1 < width) continue;
      bottom = Math.max(bottom, 0);
      top = Math.min(top, cells - 1);
      const mark = Math.min(to - from, top - bottom) + 1 >= width ? WHOLLY : PARTLY;
      for (let j = bottom; j <= top; j++) {
        for (let i = (j + 1) * pitch + from + 1, last = i + to - from; i <= last; i++) {
          if (marks[i] === 0) queue[count++] = i;
          marks[i] |= mark;
        }
      }
    }
  }
  return count;
}
