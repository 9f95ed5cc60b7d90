import { turn, type Place } from './region.js';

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
  #waiting: Place[] = [];

  add(x: number, y: number): void {
    if (this.#surrounds(x, y)) return;
    if (this.#waiting.push([x, y]) > 16 + this.#hull.length) this.finish();
  }

  #surrounds(x: number, y: number): boolean {
    const hull = this.#hull;
    for (let i = 0, from = hull[hull.length - 1]; i < hull.length; from = hull[i++]) {
      if ((hull[i][0] - from[0]) * (y - from[1]) <= (hull[i][1] - from[1]) * (x - from[0])) return false;
    }
    return hull.length > 2;
  }

  finish(): Place[] {
    if (this.#waiting.length > 0) this.#hull = convexHull([...this.#hull, ...this.#waiting.splice(0)]);
    return this.#hull;
  }
}
