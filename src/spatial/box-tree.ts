import { squaredDistanceToBox } from '../core/bounds.js';
import { countOf, type Points } from '../core/points.js';
import { withCapacity } from '../core/vectors.js';

/** A search around a place. It may lower `limit` as it goes. */
export interface Query {
  x: number;
  y: number;
  /** Points whose squared distance is above this need not be offered. */
  limit: number;
  /** Is offered the points from `start` to `end` in their `values`, near or not. */
  take(points: Points, start: number, end: number): void;
}

const LEAF_POINTS = 24;

/** A k-d tree that sorts its points in place. A node is only split, at the middle of its box, when a search enters it. */
export class BoxTree {
  #boxes = new Float64Array(4 * 64);
  /** For each node, where its points start and end, and its first child: 0 if it is not yet split, -1 for a leaf. */
  #links = new Int32Array(3 * 64);
  #nodes = 0;

  constructor(readonly points: Points) {
    this.#addNode(0, points.values.length);
  }

  search(query: Query): void {
    if (countOf(this.points) > 0 && squaredDistanceToBox(query.x, query.y, this.#boxes, 0) <= query.limit) {
      this.#visit(0, query);
    }
  }

  #visit(node: number, query: Query): void {
    const child = this.#links[3 * node + 2] || this.#split(node);
    if (child < 0) {
      query.take(this.points, this.#links[3 * node], this.#links[3 * node + 1]);
      return;
    }
    const first = squaredDistanceToBox(query.x, query.y, this.#boxes, 4 * child);
    const second = squaredDistanceToBox(query.x, query.y, this.#boxes, 4 * child + 4);
    const nearer = second < first ? 1 : 0;
    if ((nearer ? second : first) <= query.limit) this.#visit(child + nearer, query);
    if ((nearer ? first : second) <= query.limit) this.#visit(child + 1 - nearer, query);
  }

  #split(node: number): number {
    const { values, stride } = this.points;
    const boxes = this.#boxes;
    const start = this.#links[3 * node];
    const end = this.#links[3 * node + 1];
    const axis = boxes[4 * node + 3] - boxes[4 * node + 1] > boxes[4 * node + 2] - boxes[4 * node] ? 1 : 0;
    const middle = (boxes[4 * node + axis] + boxes[4 * node + 2 + axis]) / 2;
    if (end - start <= LEAF_POINTS * stride || !(middle > boxes[4 * node + axis])) {
      return (this.#links[3 * node + 2] = -1);
    }
    let low = start;
    for (let high = end - stride; ; low += stride, high -= stride) {
      while (values[low + axis] < middle) low += stride;
      while (values[high + axis] >= middle) high -= stride;
      if (low > high) break;
      for (let k = 0; k < stride; k++) {
        const kept = values[low + k];
        values[low + k] = values[high + k];
        values[high + k] = kept;
      }
    }
    const child = this.#addNode(start, low);
    this.#addNode(low, end);
    return (this.#links[3 * node + 2] = child);
  }

  #addNode(start: number, end: number): number {
    const node = this.#nodes++;
    this.#boxes = withCapacity(this.#boxes, 4 * this.#nodes);
    this.#links = withCapacity(this.#links, 3 * this.#nodes);
    const { values, stride } = this.points;
    let west = Infinity;
    let south = Infinity;
    let east = -Infinity;
    let north = -Infinity;
    for (let at = start; at < end; at += stride) {
      if (values[at] < west) west = values[at];
      if (values[at] > east) east = values[at];
      if (values[at + 1] < south) south = values[at + 1];
      if (values[at + 1] > north) north = values[at + 1];
    }
    const boxes = this.#boxes;
    boxes[4 * node] = west;
    boxes[4 * node + 1] = south;
    boxes[4 * node + 2] = east;
    boxes[4 * node + 3] = north;
    this.#links[3 * node] = start;
    this.#links[3 * node + 1] = end;
    return node;
  }
}
