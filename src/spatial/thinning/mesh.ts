import Delaunator from 'delaunator';
import { incircle, orient2d } from 'robust-predicates';
import { countingTo, type Cloud } from '../cloud.js';

export const NONE = -1;

export function triangulate({ count, at }: Cloud): { triangles: Uint32Array; hull: Uint32Array } {
  return new Delaunator(new Float64Array(2 * count).map((_, k) => at[3 * (k >> 1) + (k & 1)]));
}

/** A Delaunay triangulation from which points can be taken. Points on one line make a chain. */
export class ShrinkingMesh {
  readonly neighbours: number[][];
  /** For a boundary node, the next one counter-clockwise and clockwise. */
  readonly after: Int32Array;
  readonly before: Int32Array;
  readonly #at: Float64Array;
  #triangles: number;

  constructor(cloud: Cloud) {
    const { count } = cloud;
    const { triangles, hull } = triangulate(cloud);
    this.#at = cloud.at;
    this.#triangles = triangles.length / 3;
    this.neighbours = Array.from({ length: count }, () => []);
    [this.after, this.before] = [0, 1].map(() => new Int32Array(count).fill(NONE));
    triangles.forEach((node, k) => this.#join(node, triangles[k % 3 === 2 ? k - 2 : k + 1]));
    // Delaunator's hull runs clockwise when y is up.
    if (this.#triangles > 0) hull.forEach((node, k) => this.#follow(node, hull.at(k - 1)!));
    else this.#chain(countingTo(count));
  }

  get isChain(): boolean {
    return this.#triangles === 0;
  }

  /** Takes a node out, fills its hole, and returns the nodes whose neighbours have changed. */
  remove(node: number): number[] {
    const ring = this.neighbours[node];
    this.neighbours[node] = [];
    for (const other of ring) this.neighbours[other].splice(this.neighbours[other].indexOf(node), 1);
    if (this.isChain) {
      if (ring.length === 2) this.#join(ring[0], ring[1]);
      return ring;
    }
    const isOpen = this.after[node] !== NONE;
    const hole = this.#around(node, ring, isOpen ? this.after[node] : ring[0]);
    // A closed hole had one triangle more, and is left with one.
    this.#triangles -= hole.length - 1;
    // Devillers' method: cut off ears whose circles are empty. What is left of an open hole is the new boundary.
    for (let k = 0; k < hole.length - (isOpen ? 2 : 0) && (isOpen || hole.length > 3); k++) {
      const [a, b, c] = [0, 1, 2].map((step) => hole[(k + step) % hole.length]);
      if (this.#turn(a, b, c) <= 0 || hole.some((other) => this.#isInCircle(a, b, c, other))) continue;
      this.#join(a, c);
      hole.splice(hole.indexOf(b), 1);
      this.#triangles++;
      k = -1;
    }
    if (isOpen) for (let k = 1; k < hole.length; k++) this.#follow(hole[k], hole[k - 1]);
    if (this.isChain) for (const links of [this.after, this.before]) links.fill(NONE);
    return ring;
  }

  /** The ring in counter-clockwise order from `first`. */
  #around(node: number, ring: number[], first: number): number[] {
    const half = (other: number): number => (other === first ? 0 : this.#turn(node, first, other) > 0 ? 1 : 2);
    return ring.toSorted((a, b) => half(a) - half(b) || this.#turn(node, b, a));
  }

  #chain(nodes: Int32Array): void {
    const at = this.#at;
    nodes.sort((a, b) => at[3 * a] - at[3 * b] || at[3 * a + 1] - at[3 * b + 1]);
    for (let k = 1; k < nodes.length; k++) this.#join(nodes[k - 1], nodes[k]);
  }

  #join(a: number, b: number): void {
    if (this.neighbours[a].includes(b)) return;
    this.neighbours[a].push(b);
    this.neighbours[b].push(a);
  }

  #follow(node: number, next: number): void {
    this.after[node] = next;
    this.before[next] = node;
  }

  /** Positive for a left turn. */
  #turn(a: number, b: number, c: number): number {
    const at = this.#at;
    return -orient2d(at[3 * a], at[3 * a + 1], at[3 * b], at[3 * b + 1], at[3 * c], at[3 * c + 1]);
  }

  #isInCircle(a: number, b: number, c: number, d: number): boolean {
    if (d === a || d === b || d === c) return false;
    const at = this.#at;
    return (
      incircle(at[3 * a], at[3 * a + 1], at[3 * b], at[3 * b + 1], at[3 * c], at[3 * c + 1], at[3 * d], at[3 * d + 1]) >
      0
    );
  }
}
