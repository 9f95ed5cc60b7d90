import { mix, steadyHash } from './hash.js';
import { PointList, pointsOf, XYZ, type Points } from './points.js';

export const SAMPLE_SIZE = 8192;

/**
 * A bottom-k sample: the points whose coordinates hash lowest.
 * Unlike a random draw, it does not depend on the order of the points or on
 * how they were split into batches, and the sample of several samples is the sample of all their points.
 */
export class PointSample {
  #kept: Points = pointsOf(new Float64Array(0), XYZ);
  #waiting: PointList | undefined;
  #limit = 2 ** 32 - 1;

  add(points: Points): void {
    const waiting = (this.#waiting ??= new PointList(points.columns));
    const hashes = hashesOf(points);
    for (let i = 0; i < hashes.length; i++) {
      if (hashes[i] <= this.#limit) waiting.add(points.values, i * points.stride);
      if (waiting.count === 2 * SAMPLE_SIZE) this.#settle();
    }
  }

  /** In order of hash. */
  get points(): Points {
    this.#settle();
    return this.#kept;
  }

  /** About what share of all the distinct points the sample holds. */
  get share(): number {
    this.#settle();
    return (this.#limit + 1) / 2 ** 32;
  }

  #settle(): void {
    if (!this.#waiting?.count) return;
    const { values, columns } = this.#waiting.points;
    const merged = new Float64Array(this.#kept.values.length + values.length);
    merged.set(values);
    merged.set(this.#kept.values, values.length);
    this.#waiting.clear();
    this.#keepLowest(pointsOf(merged, columns));
  }

  #keepLowest(points: Points): void {
    const { values, columns, stride } = points;
    const hashes = hashesOf(points);
    // A double holds the hash above the point's number, which lets the native sort do the work.
    const order = new Float64Array(hashes.length);
    for (let i = 0; i < order.length; i++) order[i] = hashes[i] * 2 ** 20 + i;
    order.sort();
    const compare = (a: number, b: number): number => {
      let k = 0;
      while (k < stride - 1 && values[a * stride + k] === values[b * stride + k]) k++;
      return values[a * stride + k] - values[b * stride + k];
    };
    const kept = new Float64Array(stride * SAMPLE_SIZE);
    let filled = 0;
    for (let next = 0; next < order.length && filled < kept.length;) {
      const alike = [order[next++] % 2 ** 20];
      while (next < order.length && hashes[order[next] % 2 ** 20] === hashes[alike[0]])
        alike.push(order[next++] % 2 ** 20);
      if (alike.length > 1) alike.sort(compare);
      for (let i = 0; i < alike.length && filled < kept.length; i++) {
        if (i > 0 && compare(alike[i - 1], alike[i]) === 0) continue;
        for (let k = 0; k < stride; k++) kept[filled++] = values[alike[i] * stride + k];
      }
      if (filled === kept.length) this.#limit = hashes[alike[0]];
    }
    this.#kept = pointsOf(kept.subarray(0, filled), columns);
  }
}

/** The routines' `pickByHash` takes the same hash. */
function hashesOf({ values, stride }: Points): Uint32Array {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const hashes = new Uint32Array(values.length / stride);
  for (let i = 0, at = 0; i < hashes.length; i++, at += 2 * stride) {
    const place = steadyHash(steadyHash(1, words[at], words[at + 1]), words[at + 2], words[at + 3]);
    hashes[i] = mix(steadyHash(place, words[at + 4], words[at + 5]), 0);
  }
  return hashes;
}
