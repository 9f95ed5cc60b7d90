import { pad, squaredDistanceToBox } from '../../core/bounds.js';
import { countOf, type Points } from '../../core/points.js';
import { bucketIndex } from '../../spatial/box-index.js';
import type { Bucket } from '../../wasm/runs/buckets.js';

/** Finds the nearest others of points that are sorted into buckets. It is quickest when they are asked for in order. */
export class NearestPoints {
  /** The last answer, from the nearest. */
  readonly ids: Int32Array;
  readonly #squares: Float64Array;
  readonly #index: ReturnType<typeof bucketIndex>;
  /** The buckets that come within `reach` of the one that was last asked about. */
  #around = { bucket: -1, reach: 0, buckets: [] as number[] };
  #lastReach = 0;

  constructor(
    private readonly points: Points,
    private readonly buckets: Bucket[],
    wanted: number,
  ) {
    this.ids = new Int32Array(Math.min(wanted, countOf(points) - 1));
    this.#squares = new Float64Array(this.ids.length);
    this.#index = bucketIndex(buckets);
  }

  /** Sets `ids` for point `i`, which is in `bucket`. */
  find(i: number, bucket: number): void {
    const last = this.ids.length - 1;
    const { bounds } = this.buckets[bucket];
    // Any start gives the same answer. One near the truth saves most of the sorting.
    for (
      let reach = 1.1 * this.#lastReach || Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1], 1e-9);
      ;
      reach *= 1.5
    ) {
      if (this.#around.bucket !== bucket || this.#around.reach < reach)
        this.#around = { bucket, reach: 1.3 * reach, buckets: this.#index.search(...pad(bounds, 1.31 * reach)) };
      if (this.#scan(i, reach * reach) > last) break;
    }
    this.#lastReach = Math.sqrt(this.#squares[last]);
  }

  /** Keeps the nearest of the points whose squared distance is under `limit`, and returns how many it has. */
  #scan(own: number, limit: number): number {
    const { values, stride } = this.points;
    const { ids } = this;
    const squares = this.#squares;
    const around = this.#around.buckets;
    const x = values[own * stride];
    const y = values[own * stride + 1];
    let found = 0;
    for (let k = 0; k < around.length; k++) {
      const { start, end, bounds } = this.buckets[around[k]];
      if (squaredDistanceToBox(x, y, bounds) >= limit) continue;
      for (let i = start, at = start * stride; i < end; i++, at += stride) {
        const square = (values[at] - x) * (values[at] - x) + (values[at + 1] - y) * (values[at + 1] - y);
        if (square >= limit || i === own) continue;
        let to = found < ids.length ? found++ : found - 1;
        for (; to > 0 && squares[to - 1] > square; to--) {
          squares[to] = squares[to - 1];
          ids[to] = ids[to - 1];
        }
        squares[to] = square;
        ids[to] = i;
        if (found === ids.length) limit = squares[found - 1];
      }
    }
    return found;
  }
}
