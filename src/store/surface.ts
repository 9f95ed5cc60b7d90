import { contains } from '../geometry/bounds.js';
import { cellSize } from '../geometry/grid.js';
import { countOf, type Points } from '../geometry/points.js';
import { clearOutside, type BoxTest } from '../geometry/region.js';
import { methodNamed } from '../methods/index.js';
import type { Field } from '../methods/method.js';
import type { JobPlace } from './layout.js';
import type { StoredSurface } from './manifest.js';
import { PackReader } from './pack.js';
import { pointLayer, type PointLayer } from './point-layers.js';
import { PointTree } from './point-tree.js';
import { readRegion } from './regions.js';
import { storedBlocks } from './tiles.js';

/** Density and residuals are averaged over at least this many spacings, or they would show each point. */
const SMOOTHING_SPACINGS = 2.5;

/** The one way to read a finished surface. It takes no lock and writes nothing. Its layers are NaN off the surface. */
export class SurfaceReader<Stored extends StoredSurface = StoredSurface> {
  readonly #packs = new PackReader();
  readonly #place: JobPlace;
  readonly #field: Field;
  #regions: BoxTest[] | undefined;
  #tree: PointTree | undefined;
  #inside = new Float64Array(0);
  #flags = new Uint8Array(0);

  constructor(
    store: string,
    readonly job: Stored,
  ) {
    this.#place = { store, id: job.id };
    this.#field = methodNamed(job.model.method).field(job.model, storedBlocks(this.#packs, this.#place));
  }

  /** As `Field.evaluate`. It is fastest when neighbours in the list are neighbours. */
  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const inside = this.#onSurface(places, level === 0 ? 0 : cellSize(this.job.model, level) / 4);
    this.#field.evaluate(inside, level, heights, slopes);
    spreadOut(inside, countOf(places), heights, 1);
    if (slopes) spreadOut(inside, countOf(places), slopes, 2);
  }

  describePoints(layer: PointLayer, places: Points, pixel: number, out: Float64Array): void {
    const inside = this.#onSurface(places, pixel / 4);
    const radius = Math.max(1.5 * pixel, SMOOTHING_SPACINGS * this.job.coverage.spacing);
    pointLayer(this.#points, layer, inside, pixel, radius, out);
    spreadOut(inside, countOf(places), out, 1);
  }

  close(): void {
    this.#packs.close();
  }

  get #points(): PointTree {
    return (this.#tree ??= new PointTree(this.#packs, this.#place));
  }

  /** The places that have a value, each with its number in the list as its z. */
  #onSurface(places: Points, detail: number): Points {
    const { values, stride } = places;
    const { bounds, maxGap, isClipped } = this.job.coverage;
    const count = countOf(places);
    if (this.#flags.length < count) [this.#inside, this.#flags] = [new Float64Array(3 * count), new Uint8Array(count)];
    const inside = this.#inside;
    let filled = 0;
    for (let i = 0; i < count; i++) {
      if (!contains(bounds, values[i * stride], values[i * stride + 1])) continue;
      inside[filled++] = values[i * stride];
      inside[filled++] = values[i * stride + 1];
      inside[filled++] = i;
    }
    this.#regions ??= [
      ...(maxGap === 'auto' ? (['footprint'] as const) : []),
      ...(isClipped ? (['clip'] as const) : []),
    ].map((name) => readRegion(this.#packs, this.#place, name).test);
    const flags = this.#flags.subarray(0, filled / 3).fill(1);
    for (const test of typeof maxGap === 'number'
      ? [...this.#regions, this.#isNearPoints(maxGap, detail)]
      : this.#regions) {
      clearOutside({ values: inside.subarray(0, filled), stride: 3 }, test, flags);
    }
    let kept = flags.includes(0) ? 0 : filled;
    for (let at = kept; at < filled; at += 3) {
      for (let k = 0; k < 3 && flags[at / 3]; k++) inside[kept++] = inside[at + k];
    }
    return { values: inside.subarray(0, kept), stride: 3 };
  }

  #isNearPoints(gap: number, detail: number): BoxTest {
    return ([west, south, east, north]) => {
      const reach = Math.sqrt((east - west) ** 2 + (north - south) ** 2) / 2;
      const distance = this.#points.distance(
        (west + east) / 2,
        (south + north) / 2,
        Math.min(detail, gap / 4),
        2 * (gap + reach),
      );
      return distance + reach <= gap || (distance - reach > gap || reach === 0 ? false : undefined);
    };
  }
}

/** Moves the results for `inside` from the front of `results` to their own places among `count`, with NaN between. */
function spreadOut(inside: Points, count: number, results: Float64Array, width: number): void {
  // From the end, until the rest are already in place.
  for (let i = count - 1, left = countOf(inside); i >= left; i--) {
    const isInside = left > 0 && inside.values[3 * left - 1] === i;
    if (isInside) left--;
    for (let k = 0; k < width; k++) results[width * i + k] = isInside ? results[width * left + k] : NaN;
  }
}
