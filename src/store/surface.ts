import { pad, type Bounds } from '../geometry/bounds.js';
import { countOf, type Points } from '../geometry/points.js';
import { methodNamed } from '../methods/index.js';
import type { Field } from '../methods/method.js';
import type { FinishedJob } from './manifest.js';
import { PackReader } from './pack.js';
import { storedBlocks } from './tiles.js';

/** The one way to read a finished surface. It takes no lock and writes nothing. */
export class SurfaceReader {
  /** The surface has no value outside this. */
  readonly domain: Bounds;
  readonly #packs = new PackReader();
  readonly #field: Field;
  #inside = new Float64Array(0);

  constructor(
    store: string,
    readonly job: FinishedJob,
  ) {
    this.domain = pad(job.survey.bounds, job.model.cell);
    this.#field = methodNamed(job.model.method).field(job.model, storedBlocks(this.#packs, { store, id: job.id }));
  }

  /** As `Field.evaluate`, with NaN off the surface. It is fastest when neighbours in the list are neighbours. */
  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const { values, stride } = places;
    const count = countOf(places);
    if (this.#inside.length < 3 * count) this.#inside = new Float64Array(3 * count);
    const inside = this.#inside;
    const [west, south, east, north] = this.domain;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const x = values[i * stride];
      const y = values[i * stride + 1];
      if (!(x >= west && x <= east && y >= south && y <= north)) continue;
      inside[3 * kept] = x;
      inside[3 * kept + 1] = y;
      inside[3 * kept++ + 2] = i;
    }
    this.#field.evaluate({ values: inside.subarray(0, 3 * kept), stride: 3 }, level, heights, slopes);
    // Spread the results back out from the end, until the rest are already in place.
    for (let i = count - 1; i >= kept; i--) {
      const isInside = kept > 0 && inside[3 * kept - 1] === i;
      if (isInside) kept--;
      heights[i] = isInside ? heights[kept] : NaN;
      if (slopes) {
        slopes[2 * i] = isInside ? slopes[2 * kept] : NaN;
        slopes[2 * i + 1] = isInside ? slopes[2 * kept + 1] : NaN;
      }
    }
  }

  close(): void {
    this.#packs.close();
  }
}
