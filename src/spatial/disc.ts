// The points around a place, in an order that depends on the points alone: by distance, then x, y, z and weight.
import { columnOf, XY, XYZ, type Points } from '../core/points.js';
import { BoxTree } from './box-tree.js';
import type { Neighbours, Search } from './neighbours.js';

/** A found point is its squared distance, x, y, z and weight. */
export const FOUND = 5;

function precedes(a: Float64Array, i: number, b: Float64Array, j: number): boolean {
  let k = 0;
  while (k < FOUND - 1 && a[i + k] === b[j + k]) k++;
  return a[i + k] < b[j + k];
}

function copy(from: Float64Array, i: number, to: Float64Array, j: number): void {
  for (let k = 0; k < FOUND; k++) to[j + k] = from[i + k];
}

/** The most squares along a grid over a disc such that no more than `most` of them meet it. */
function gridSide(most: number): number {
  const meeting = (side: number): number => {
    const gaps = Array.from({ length: side }, (_, i) => Math.max(Math.abs(i + 0.5 - side / 2) - 0.5, 0) ** 2);
    return gaps.reduce((sum, east) => sum + gaps.filter((north) => east + north < side ** 2 / 4).length, 0);
  };
  let side = Math.floor(Math.sqrt(most));
  while (meeting(side + 1) <= most) side++;
  return side;
}

/** Finds up to `most` points. After each search, `count` of them are in `found`, the nearest first. */
export class Disc implements Search {
  x = 0;
  y = 0;
  limit = 0;
  count = 0;
  readonly found: Float64Array;
  readonly #unsorted: Float64Array;
  readonly #point = new Float64Array(FOUND);
  readonly #starts: Int32Array;
  readonly #side: number;
  /** For each square of the thinning grid, the point nearest to its centre, with that squared distance. */
  readonly #squares: Float64Array;
  #isThinning = false;
  /** How many nearest points are wanted, or 0 for those within the limit. */
  #wanted = 0;

  /** It can also be asked for the `mostNearest` nearest points. */
  constructor(
    private readonly neighbours: Pick<Neighbours, 'search'>,
    private readonly most: number,
    mostNearest = most,
  ) {
    this.#side = gridSide(most);
    this.found = new Float64Array(FOUND * (Math.max(most, mostNearest) + 1));
    this.#unsorted = new Float64Array(FOUND * Math.max(most, this.#side ** 2));
    this.#squares = new Float64Array(FOUND * this.#side ** 2);
    this.#starts = new Int32Array(most + 2);
  }

  /** Whether the last search had to leave points out. */
  get isThinned(): boolean {
    return this.#isThinning;
  }

  /** Those within a squared distance. Of more than `most`, each square of a grid keeps the one nearest to its centre. */
  within(x: number, y: number, limit: number): void {
    this.#search(x, y, limit, 0);
    if (this.#isThinning) this.#collectSquares();
    this.#sort();
  }

  /** The `count` nearest within a squared distance, or as many as there are. */
  nearest(x: number, y: number, count: number, limit = Infinity): void {
    this.#search(x, y, limit, count);
  }

  restart(): void {
    this.count = 0;
    this.#isThinning = false;
  }

  take(points: Points, start: number, end: number): void {
    const { values, stride } = points;
    const weightColumn = stride > XYZ.length ? columnOf(points, 'weight') : -1;
    const { x, y } = this;
    for (let at = start; at < end; at += stride) {
      const distance = (values[at] - x) * (values[at] - x) + (values[at + 1] - y) * (values[at + 1] - y);
      if (distance > this.limit) continue;
      const isPlain = this.#wanted === 0 && this.count < this.most;
      const to = isPlain ? this.#unsorted : this.#point;
      const place = isPlain ? FOUND * this.count++ : 0;
      to[place] = distance;
      to[place + 1] = values[at];
      to[place + 2] = values[at + 1];
      to[place + 3] = stride > XY.length ? values[at + 2] : 0;
      to[place + 4] = weightColumn < 0 ? 1 : values[at + weightColumn];
      if (isPlain) continue;
      if (this.#wanted > 0) this.#keepIfNear();
      else this.#thin();
    }
  }

  #search(x: number, y: number, limit: number, wanted: number): void {
    this.x = x;
    this.y = y;
    this.limit = limit;
    this.#wanted = wanted;
    this.restart();
    this.neighbours.search(this);
  }

  /** Puts a point in order among the first `count` found. */
  #insert(from: Float64Array, at: number, count: number): void {
    const { found } = this;
    let to = FOUND * count;
    for (; to > 0 && found[to - FOUND] >= from[at] && precedes(from, at, found, to - FOUND); to -= FOUND) {
      copy(found, to - FOUND, found, to);
    }
    copy(from, at, found, to);
  }

  #keepIfNear(): void {
    this.#insert(this.#point, 0, this.count);
    if (this.count < this.#wanted) this.count++;
    if (this.count === this.#wanted) this.limit = this.found[FOUND * (this.count - 1)];
  }

  #thin(): void {
    if (!this.#isThinning) {
      this.#isThinning = true;
      this.#squares.fill(Infinity);
      for (let i = 0; i < this.count; i++) this.#offerToSquare(this.#unsorted, FOUND * i);
    }
    this.#offerToSquare(this.#point, 0);
  }

  #offerToSquare(point: Float64Array, at: number): void {
    const side = this.#side;
    // A little small, so that a point on the circle falls in a square that meets the disc.
    const scale = (0.999999 * side) / (2 * Math.sqrt(this.limit) || 1);
    const u = (point[at + 1] - this.x) * scale + side / 2;
    const v = (point[at + 2] - this.y) * scale + side / 2;
    const square = FOUND * (side * (v | 0) + (u | 0));
    point[at] = (u - (u | 0) - 0.5) * (u - (u | 0) - 0.5) + (v - (v | 0) - 0.5) * (v - (v | 0) - 0.5);
    if (point[at] <= this.#squares[square] && precedes(point, at, this.#squares, square)) {
      copy(point, at, this.#squares, square);
    }
  }

  #collectSquares(): void {
    const squares = this.#squares;
    this.count = 0;
    for (let at = 0; at < squares.length; at += FOUND) {
      if (squares[at] === Infinity) continue;
      squares[at] = (squares[at + 1] - this.x) ** 2 + (squares[at + 2] - this.y) ** 2;
      copy(squares, at, this.#unsorted, FOUND * this.count++);
    }
  }

  /** Squared distances in a disc are spread evenly, so dealing them into rings leaves little for insertion to do. */
  #sort(): void {
    const { count, found } = this;
    const unsorted = this.#unsorted;
    const starts = this.#starts;
    const rings = (count - 1) / (this.limit || 1);
    for (let ring = 0; ring <= count; ring++) starts[ring] = 0;
    for (let i = 0; i < count; i++) starts[((unsorted[FOUND * i] * rings) | 0) + 1]++;
    for (let ring = 1; ring < count; ring++) starts[ring] += starts[ring - 1];
    for (let i = 0; i < count; i++)
      copy(unsorted, FOUND * i, found, FOUND * starts[(unsorted[FOUND * i] * rings) | 0]++);
    for (let i = 1; i < count; i++) {
      if (found[FOUND * i] > found[FOUND * (i - 1)]) {
        continue;
      }
      copy(found, FOUND * i, this.#point, 0);
      this.#insert(this.#point, 0, i);
    }
  }
}

/** What gives the distance from a place to the `nth` nearest of the points, from 1 up to `most`. */
export function distancesAmong(points: Points, most: number): (x: number, y: number, nth: number) => number {
  const disc = new Disc(new BoxTree({ ...points, values: points.values.slice() }), 1, most);
  return (x, y, nth) => {
    disc.nearest(x, y, nth);
    return Math.sqrt(disc.found[FOUND * (disc.count - 1)]);
  };
}
