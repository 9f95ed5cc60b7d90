import { pointsOf, type Points } from '../core/points.js';
import { holds, noneOutside, noteOutside, type Crop } from './crop.js';
import type { ReadOptions } from './options.js';
import { ROW, type PointSink } from './reader.js';

export type ValueOptions = Pick<ReadOptions, 'nodata' | 'zScale'> & { crop?: Crop };

const LARGEST_COORDINATE = 1e15;
/** Beyond this lie only the nodata marks of single-precision software. */
const LARGEST_VALUE = 1e30;

/** Stands between a reader and where its points go. It passes on the usable rows, and counts the others by reason. */
export class Screen implements PointSink {
  skipped: Partial<Record<string, number>> = {};
  outside = noneOutside();
  private readonly crop: Crop | undefined;
  private readonly nodata: number[] | undefined;
  private readonly zScale: number;

  constructor(
    { nodata, zScale = 1, crop }: ValueOptions,
    private readonly sink: PointSink,
  ) {
    // A sentinel may have been through single precision.
    this.nodata = nodata?.flatMap((value) => [value, Math.fround(value)]);
    this.zScale = zScale;
    this.crop = crop;
  }

  add({ values }: Points): void {
    const { nodata, zScale, crop } = this;
    let kept = 0;
    for (let at = 0; at < values.length; at += 4) {
      const x = values[at];
      const y = values[at + 1];
      const z = values[at + 2] * zScale;
      const weight = values[at + 3];
      const isInRange =
        Math.abs(x) < LARGEST_COORDINATE && Math.abs(y) < LARGEST_COORDINATE && Math.abs(z) < LARGEST_VALUE;
      if (nodata !== undefined && nodata.includes(values[at + 2])) this.skip('nodata');
      else if (isInRange && weight > 0 && weight < LARGEST_VALUE) {
        if (crop && !holds(crop, x, y)) {
          noteOutside(this.outside, x, y);
          continue;
        }
        // Adding 0 turns -0 into 0, which would otherwise hash differently.
        values[kept++] = x + 0;
        values[kept++] = y + 0;
        values[kept++] = z + 0;
        values[kept++] = weight;
      } else if ([x, y, z, weight].some(Number.isNaN)) this.skip('missing');
      else this.skip(isInRange && weight === 0 ? 'zeroWeight' : 'outOfRange');
    }
    this.sink.add(pointsOf(values.subarray(0, kept), ROW));
  }

  restart(): void {
    this.skipped = {};
    this.outside = noneOutside();
    this.sink.restart();
  }

  private skip(reason: string): void {
    this.skipped[reason] = (this.skipped[reason] ?? 0) + 1;
  }
}

const USUAL_SENTINELS = [
  -999,
  -999.25,
  -999.9,
  -999.99,
  -9999.9,
  -9999.99,
  -32767,
  -32768,
  32767,
  65535,
  ...[9999, 99999, 999999, 9999999].flatMap((nines) => [nines, -nines]),
];

/** A sentinel is beyond all true heights, so it shows as one end of their range. */
export function sentinelWarnings(zRange: number[], { zScale = 1 }: ValueOptions): string[] {
  return USUAL_SENTINELS.filter((sentinel) => zRange.some((z) => Math.abs(z / zScale / sentinel - 1) < 1e-7)).map(
    (sentinel) =>
      `Some heights are exactly ${sentinel}, which often means "no value". If it does, add --nodata=${sentinel}.`,
  );
}
