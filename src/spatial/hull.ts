import type { Place } from '../core/points.js';
import { turn } from './region.js';

/** Counter-clockwise, by Andrew's monotone chain. It has one or two places if that is all there is. */
export function convexHull(places: Place[]): Place[] {
  const sorted = places
    .toSorted((a, b) => a[0] - b[0] || a[1] - b[1])
    .filter((place, i, all) => i === 0 || place[0] !== all[i - 1][0] || place[1] !== all[i - 1][1]);
  if (sorted.length < 3) return sorted;
  return [sorted, sorted.toReversed()].flatMap((run) => {
    const chain: Place[] = [];
    for (const place of run) {
      while (chain.length > 1 && turn(chain.at(-2)!, chain.at(-1)!, place) <= 0) chain.pop();
      chain.push(place);
    }
    return chain.slice(0, -1);
  });
}

/** The convex hull of any number of places, in little memory. */
export class GrowingHull {
  #hull: Place[] = [];
  /** The hull's x and y in pairs, with the last corner before the first too. */
  #ring = new Float64Array(0);
  #waiting: Place[] = [];

  add(x: number, y: number): void {
    const ring = this.#ring;
    let at = 2;
    while (
      at < ring.length &&
      (ring[at] - ring[at - 2]) * (y - ring[at - 1]) > (ring[at + 1] - ring[at - 1]) * (x - ring[at - 2])
    )
      at += 2;
    if (at !== ring.length && this.#waiting.push([x, y]) > 16 + this.#hull.length) this.finish();
  }

  finish(): Place[] {
    if (this.#waiting.length === 0) return this.#hull;
    const hull = (this.#hull = convexHull(this.#hull.concat(this.#waiting.splice(0))));
    if (hull.length < 3) return hull;
    this.#ring = new Float64Array(2 * hull.length + 2);
    for (let i = 0; i <= hull.length; i++) this.#ring.set(hull.at(i - 1)!, 2 * i);
    return hull;
  }
}
