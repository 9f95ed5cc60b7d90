// One surface less another, or less a height. Both are evaluated at each place, so nothing is resampled.
import { cellSize } from '../core/grid.js';
import { countOf, type Points } from '../core/points.js';
import { levelForPixel } from './levels.js';
import type { PointLayer } from './point-layers.js';
import type { Surface, SurfaceFacts } from './surface.js';

type Evaluation = 'evaluate' | 'evaluateBeyond';

export class DifferenceSurface implements Surface {
  constructor(
    readonly minuend: Surface,
    private readonly base: Surface | number,
    readonly facts: SurfaceFacts,
  ) {}

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    this.#subtract('evaluate', places, level, heights, slopes);
  }

  evaluateBeyond(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    this.#subtract('evaluateBeyond', places, level, heights, slopes);
  }

  secondDerivatives(places: Points, level: number, out: Float64Array): void {
    const { minuend, base } = this;
    minuend.secondDerivatives(places, this.#levelOf(minuend, level), out);
    if (typeof base === 'number') return;
    const theirs = new Float64Array(3 * countOf(places));
    base.secondDerivatives(places, this.#levelOf(base, level), theirs);
    takeAway(out, theirs);
  }

  /** The two surveys' errors are taken to be independent. Any other layer is of the first one's points. */
  describePoints(layer: PointLayer, places: Points, pixel: number, out: Float64Array): void {
    const { minuend, base } = this;
    minuend.describePoints(layer, places, pixel, out);
    if (typeof base === 'number') return;
    const theirs = new Float64Array(countOf(places));
    if (layer === 'uncertainty') {
      base.describePoints(layer, places, pixel, theirs);
      theirs.forEach((sigma, i) => (out[i] = Math.hypot(out[i], sigma)));
    } else {
      base.evaluate(places, levelForPixel(base.facts, pixel), theirs);
      theirs.forEach((height, i) => Number.isNaN(height) && (out[i] = NaN));
    }
  }

  rejectedPoints(visit: (batch: Points) => void): void {
    this.minuend.rejectedPoints(visit);
  }

  close(): void {
    this.minuend.close();
    if (typeof this.base !== 'number') this.base.close();
  }

  #subtract(how: Evaluation, places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const { minuend, base } = this;
    const count = countOf(places);
    minuend[how](places, this.#levelOf(minuend, level), heights, slopes);
    if (typeof base === 'number') {
      for (let i = 0; i < count; i++) heights[i] -= base;
      return;
    }
    const [theirs, theirSlopes] = [new Float64Array(count), slopes && new Float64Array(2 * count)];
    base[how](places, this.#levelOf(base, level), theirs, theirSlopes);
    takeAway(heights, theirs);
    if (slopes) takeAway(slopes, theirSlopes!);
  }

  /** The two may have cells of different sizes. */
  #levelOf(part: Surface, level: number): number {
    return level === 0 ? 0 : levelForPixel(part.facts, cellSize(this.facts, level));
  }
}

function takeAway(from: Float64Array, amounts: Float64Array): void {
  for (let i = 0; i < amounts.length; i++) from[i] -= amounts[i];
}
