import type { Points } from './points.js';

export const SAMPLE_SIZE = 8192;

function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * The points whose coordinates hash lowest. Unlike a random draw, it does not depend on the order of the points or on
 * how they were split into batches, and the sample of several samples is the sample of all their points.
 */
export class PointSample {
  #kept: { hash: number; x: number; y: number; z: number }[] = [];
  #limit = Infinity;

  add({ values, stride }: Points): void {
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    const hashes = new Uint32Array(values.length / stride);
    const histogram = new Int32Array(1024);
    for (let i = 0, at = 0; i < hashes.length; i++, at += 2 * stride) {
      const place = mix(mix(mix(mix(1, words[at]), words[at + 1]), words[at + 2]), words[at + 3]);
      hashes[i] = mix(mix(mix(place, words[at + 4]), words[at + 5]), 0);
      histogram[hashes[i] >>> 22]++;
    }
    // Take the lowest hashes first, in slices, so that most points are never made into objects.
    for (let slot = 0; slot < histogram.length && slot * 2 ** 22 <= this.#limit;) {
      const low = slot * 2 ** 22;
      for (let count = 0; slot < histogram.length && count < SAMPLE_SIZE; slot++) count += histogram[slot];
      const high = Math.min(slot * 2 ** 22 - 1, this.#limit);
      for (let i = 0; i < hashes.length; i++) {
        const hash = hashes[i];
        if (hash > high || hash < low) continue;
        this.#kept.push({ hash, x: values[i * stride], y: values[i * stride + 1], z: values[i * stride + 2] });
        if (this.#kept.length > 4 * SAMPLE_SIZE) this.#trim();
      }
      this.#trim();
    }
  }

  /** The sample, in order of hash. */
  get points(): Points {
    const values = new Float64Array(3 * this.#kept.length);
    this.#kept.forEach(({ x, y, z }, i) => {
      values[3 * i] = x;
      values[3 * i + 1] = y;
      values[3 * i + 2] = z;
    });
    return { values, stride: 3 };
  }

  /** About what share of all the distinct points the sample holds. */
  get share(): number {
    return Math.min(1, (this.#limit + 1) / 2 ** 32);
  }

  #trim(): void {
    const order = (a: { hash: number; x: number; y: number; z: number }, b: typeof a): number =>
      a.hash - b.hash || a.x - b.x || a.y - b.y || a.z - b.z;
    const distinct = this.#kept.sort(order).filter((point, i, all) => i === 0 || order(all[i - 1], point) !== 0);
    this.#kept = distinct.slice(0, SAMPLE_SIZE);
    if (distinct.length >= SAMPLE_SIZE) this.#limit = distinct[SAMPLE_SIZE - 1].hash;
  }
}
