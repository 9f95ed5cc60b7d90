// Turns features into rows of points, and counts those that give none.
import type { Piece, PointSink, Tally } from '../reader.js';
import { RowBuffer } from '../row-buffer.js';
import type { DecimalMark } from '../text/grouping.js';
import { numberOf } from './heights.js';
import type { FeatureSink, Path, Value } from './layer.js';

/** Even a straight contour of two vertices gives about this many points. */
const FEWEST_STEPS = 32;

export interface FeaturePiece extends Piece {
  /** Otherwise z is the geometry's. */
  isZAttribute?: boolean;
  decimal?: DecimalMark;
}

export class FeatureRows implements FeatureSink {
  readonly #rows: RowBuffer;
  readonly #isZAttribute: boolean;
  readonly #unused: Record<string, number> = {};
  #z = NaN;
  #isEmpty = false;

  constructor(
    private readonly piece: FeaturePiece,
    sink: PointSink,
  ) {
    this.#rows = new RowBuffer(sink);
    this.#isZAttribute = piece.isZAttribute ?? false;
  }

  feature(value: Value): void {
    if (this.#isEmpty) this.skip('noGeometry');
    this.#isEmpty = true;
    if (this.#isZAttribute)
      this.#z = typeof value === 'number' ? value : numberOf(value, this.piece.name, this.piece.decimal);
  }

  point(x: number, y: number, z: number): void {
    this.#isEmpty = false;
    this.#rows.push(x, y, this.#isZAttribute ? this.#z : z, 1);
  }

  /** The vertices, and points along each segment that is long for its line. They depend on no other line. */
  line(path: Path): void {
    const last = path.length - 3;
    const lengthAt = (at: number): number =>
      Math.sqrt((path[at + 3] - path[at]) ** 2 + (path[at + 4] - path[at + 1]) ** 2);
    let length = 0;
    for (let at = 0; at < last; at += 3) length += lengthAt(at);
    const step = length / Math.max(last / 3, FEWEST_STEPS);
    for (let at = 0; at < last; at += 3) {
      const [x, y, z, nextX, nextY, nextZ] = path.slice(at, at + 6);
      this.point(x, y, z);
      const steps = Number.isNaN(this.#isZAttribute ? this.#z : z + nextZ) ? 1 : Math.round(lengthAt(at) / step);
      for (let i = 1; i < steps; i++)
        this.point(x + ((nextX - x) * i) / steps, y + ((nextY - y) * i) / steps, z + ((nextZ - z) * i) / steps);
    }
    const isRing = last > 0 && path[0] === path[last] && path[1] === path[last + 1];
    if (!isRing) this.point(path[last], path[last + 1], path[last + 2]);
  }

  polygon(): void {
    this.skip('polygon');
  }

  skip(reason: string): void {
    this.#isEmpty = false;
    this.#unused[reason] = (this.#unused[reason] ?? 0) + 1;
  }

  finish(): Tally {
    if (this.#isEmpty) this.skip('noGeometry');
    this.#rows.flush();
    return { unused: this.#unused };
  }
}
