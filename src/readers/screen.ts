import type { PointSink } from './input.js';

export interface ValueOptions {
  /** Heights that mean "no value", as they are written. */
  nodata?: number[];
  zScale?: number;
}

const LARGEST_COORDINATE = 1e15;
/** Beyond this lie only the nodata marks of single-precision software. */
const LARGEST_VALUE = 1e30;

/** Stands between a reader and where its points go. It passes on the usable rows, and counts the others by reason. */
export class Screen implements PointSink {
  skipped: Partial<Record<string, number>> = {};
  private readonly nodata: number[] | undefined;
  private readonly zScale: number;

  constructor(
    { nodata, zScale = 1 }: ValueOptions,
    private readonly sink: PointSink,
  ) {
    // A sentinel may have been through single precision.
    this.nodata = nodata?.flatMap((value) => [value, Math.fround(value)]);
    this.zScale = zScale;
  }

  add(x: number, y: number, written: number, weight: number): void {
    const z = written * this.zScale;
    const isInRange =
      Math.abs(x) < LARGEST_COORDINATE && Math.abs(y) < LARGEST_COORDINATE && Math.abs(z) < LARGEST_VALUE;
    if (this.nodata !== undefined && this.nodata.includes(written)) this.skip('nodata');
    // Adding 0 turns -0 into 0, which would otherwise hash differently.
    else if (isInRange && weight > 0 && weight < LARGEST_VALUE) this.sink.add(x + 0, y + 0, z + 0, weight);
    else if ([x, y, z, weight].some(Number.isNaN)) this.skip('missing');
    else this.skip(isInRange && weight === 0 ? 'zeroWeight' : 'outOfRange');
  }

  addRows(rows: Float64Array, count: number): void {
    if (!this.sink.addRows || this.nodata || !areUsable(rows, count, this.zScale)) return addEach(this, rows, count);
    const { zScale } = this;
    for (let at = 0; at < 4 * count; at += 4) {
      rows[at] += 0;
      rows[at + 1] += 0;
      rows[at + 2] = rows[at + 2] * zScale + 0;
    }
    this.sink.addRows(rows, count);
  }

  restart(): void {
    this.skipped = {};
    this.sink.restart();
  }

  private skip(reason: string): void {
    this.skipped[reason] = (this.skipped[reason] ?? 0) + 1;
  }
}

function areUsable(rows: Float64Array, count: number, zScale: number): boolean {
  for (let at = 0; at < 4 * count; at += 4) {
    const isPlaced = Math.abs(rows[at]) < LARGEST_COORDINATE && Math.abs(rows[at + 1]) < LARGEST_COORDINATE;
    if (!(
      isPlaced &&
      Math.abs(rows[at + 2] * zScale) < LARGEST_VALUE &&
      rows[at + 3] > 0 &&
      rows[at + 3] < LARGEST_VALUE
    ))
      return false;
  }
  return true;
}

export function addEach(sink: Pick<PointSink, 'add'>, rows: Float64Array, count: number): void {
  for (let at = 0; at < 4 * count; at += 4) sink.add(rows[at], rows[at + 1], rows[at + 2], rows[at + 3]);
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
