// A surface seen in another CRS. Each place is moved back and the original is evaluated there, so nothing is resampled.
import { contains, longerSide, pad, type Bounds } from '../core/bounds.js';
import { columnOf, countOf, pointsOf, XY, type Points } from '../core/points.js';
import { wrapLongitude } from '../crs/frame.js';
import { moverOf, tidyMoverOf, type Mover } from '../crs/mover.js';
import type { PointLayer } from './point-layers.js';
import type { Reprojected } from './reprojected-facts.js';
import type { Surface, SurfaceFacts } from './surface.js';

/** In metres. A projection's derivatives hardly change over this, and its rounding does not show. */
const DIFFERENCE = 50;

export class ReprojectedSurface implements Surface {
  readonly facts: SurfaceFacts;
  readonly #back: Mover;
  readonly #zFactor: number;
  /** Far outside this, a projection may lead back onto the surface. */
  readonly #near: Bounds;

  constructor(
    private readonly original: Surface,
    private readonly how: Reprojected,
  ) {
    this.facts = how.facts;
    this.#back = moverOf(how.move, 'back');
    this.#zFactor = how.move.zFactor;
    this.#near = pad(how.facts.coverage, longerSide(how.facts.coverage) / 8);
  }

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    this.original.evaluate(this.#inOriginal(places), level, heights, slopes);
    this.#finish(places, heights, slopes);
  }

  evaluateBeyond(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const [west, south, east, north] = this.#near;
    const { values } = this.#copyOf(places);
    for (let at = 0; at < values.length; at += 2) {
      values[at] = Math.min(Math.max(values[at], west), east);
      values[at + 1] = Math.min(Math.max(values[at + 1], south), north);
    }
    const near = pointsOf(values, XY);
    this.original.evaluateBeyond(this.#inOriginal(near), level, heights, slopes);
    this.#finish(near, heights, slopes);
  }

  /** The projection's own bending is left out. It adds about the slope over the Earth's radius. */
  secondDerivatives(places: Points, level: number, out: Float64Array): void {
    this.original.secondDerivatives(this.#inOriginal(places), level, out);
    const [eastward, northward] = this.#jacobianAt(places);
    for (let i = 0; i < countOf(places); i++) {
      const [xx, xy, yy] = out.subarray(3 * i, 3 * i + 3);
      const along = (a: Float64Array, b: Float64Array): number =>
        this.#zFactor *
        (xx * a[2 * i] * b[2 * i] +
          xy * (a[2 * i] * b[2 * i + 1] + a[2 * i + 1] * b[2 * i]) +
          yy * a[2 * i + 1] * b[2 * i + 1]);
      out.set([along(eastward, eastward), along(eastward, northward), along(northward, northward)], 3 * i);
    }
  }

  describePoints(layer: PointLayer, places: Points, pixel: number, out: Float64Array): void {
    const { scale } = this.how;
    this.original.describePoints(layer, this.#inOriginal(places), pixel / scale, out);
    // Any other layer is a size in the unit of z.
    const factors: Record<string, number | undefined> = {
      density: scale ** -2,
      distance: scale,
      residual: this.#zFactor,
    };
    const factor = factors[layer] ?? Math.abs(this.#zFactor);
    for (let i = 0; i < countOf(places); i++) out[i] *= factor;
  }

  rejectedPoints(visit: (batch: Points) => void): void {
    const forward = tidyMoverOf(this.how.move);
    this.original.rejectedPoints((batch) => {
      const { values, stride } = batch;
      forward(batch);
      for (let at = 0, residual = columnOf(batch, 'residual'); at < values.length; at += stride) {
        values[at + 2] *= this.#zFactor;
        values[at + residual] *= this.#zFactor;
      }
      visit(batch);
    });
  }

  close(): void {
    this.original.close();
  }

  #copyOf({ values, stride }: Points): Points {
    const { seam } = this.facts;
    const copy = new Float64Array((2 * values.length) / stride);
    for (let at = 0, to = 0; at < values.length; at += stride) {
      copy[to++] = seam === null ? values[at] : wrapLongitude(seam, values[at]);
      copy[to++] = values[at + 1];
    }
    return pointsOf(copy, XY);
  }

  #inOriginal(places: Points): Points {
    const copy = this.#copyOf(places);
    const { values } = copy;
    for (let at = 0; at < values.length; at += 2)
      if (!contains(this.#near, values[at], values[at + 1])) values[at] = values[at + 1] = NaN;
    this.#back(copy);
    return copy;
  }

  /** The original's x and y, in pairs, for each unit eastward and for each unit northward. */
  #jacobianAt(places: Points): Float64Array[] {
    const ends = this.how.move.places?.ends;
    const step = ends ? DIFFERENCE / ends[1].metresPerUnit : 1;
    return [0, 1].map((axis) => {
      const [before, after] = [-step, step].map((offset) => {
        const shifted = this.#copyOf(places);
        for (let at = axis; at < shifted.values.length; at += 2) shifted.values[at] += offset;
        this.#back(shifted);
        return shifted.values;
      });
      for (let at = 0; at < after.length; at++) {
        const change = after[at] - before[at];
        after[at] = (ends?.[0].isGeographic ? wrapLongitude(-180, change) : change) / (2 * step);
      }
      return after;
    });
  }

  #finish(places: Points, heights: Float64Array, slopes: Float64Array | undefined): void {
    const count = countOf(places);
    for (let i = 0; this.#zFactor !== 1 && i < count; i++) heights[i] *= this.#zFactor;
    if (!slopes) return;
    const [eastward, northward] = this.#jacobianAt(places);
    for (let at = 0; at < 2 * count; at += 2) {
      const [dx, dy] = [this.#zFactor * slopes[at], this.#zFactor * slopes[at + 1]];
      slopes[at] = dx * eastward[at] + dy * eastward[at + 1];
      slopes[at + 1] = dx * northward[at] + dy * northward[at + 1];
    }
  }
}
