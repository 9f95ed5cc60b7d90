// Fits the ground on each side of a segment of a breakline: a parabola in the distance from it, through the line, by
// weighted least squares on the points that can be seen from it without crossing a line.
import { pad } from '../../core/bounds.js';
import { pointsOf, XY } from '../../core/points.js';
import type { Field } from '../../methods/model.js';
import { factorLdl, solveLdl } from '../../numerics/linear/ldl.js';
import { Disc, FOUND } from '../../spatial/disc.js';
import type { Neighbours } from '../../spatial/neighbours.js';
import { SEGMENT, segmentIndex } from './segments.js';

/** A row is a segment, its reach and the slope along it, and then for its left and its right: slope, bend and reach. */
export const REACH = SEGMENT;
export const ALONG = SEGMENT + 1;
export const LEFT = SEGMENT + 2;
export const RIGHT = LEFT + 3;
export const BANK_ROW = RIGHT + 3;

const NEIGHBOURS = 34;
/** The band along a line reaches this far past those neighbours, and at most so many of the survey's spacings. */
const BEYOND_NEIGHBOURS = 1.15;
export const WIDEST_SPACINGS = 16;
/** And so many of a segment's lengths, which bounds how many segments reach one place. */
const WIDEST_LENGTHS = 64;
/** The weights of the line's own ends, of the next line across, and of the fitted surface at the band's edge. */
const WEIGHTS = { end: 3, line: 30, surface: 0.05 };
const RIDGES = [1e-9, 1e-9, 0.02];

/** `own` are the segments to fit, and `all` those that may stand in their way. */
export function fitBanks(
  own: Float64Array,
  all: Float64Array,
  neighbours: Neighbours,
  field: Field,
  spacing: number,
): Float64Array {
  const rows = new Float64Array((own.length / SEGMENT) * BANK_ROW);
  const disc = new Disc(neighbours, 1, NEIGHBOURS);
  const index = segmentIndex(all, SEGMENT);
  const heights = new Float64Array(2);
  for (let at = 0, to = 0; at < own.length; at += SEGMENT, to += BANK_ROW) {
    const [x0, y0, z0, x1, y1, z1] = own.subarray(at, at + SEGMENT);
    const [x, y, z] = [(x0 + x1) / 2, (y0 + y1) / 2, (z0 + z1) / 2];
    const length = Math.hypot(x1 - x0, y1 - y0);
    const [u, v] = [(x1 - x0) / length, (y1 - y0) / length];
    const widest = Math.min(WIDEST_SPACINGS * spacing, WIDEST_LENGTHS * length);
    disc.nearest(x, y, NEIGHBOURS, widest * widest);
    const { found, count } = disc;
    const reach =
      count < NEIGHBOURS
        ? widest
        : Math.min(Math.max(BEYOND_NEIGHBOURS * Math.sqrt(found[FOUND * (count - 1)]), spacing), widest);
    const near = index.search(...pad([x, y, x, y], reach)).map((i) => SEGMENT * i);
    field.evaluate(
      pointsOf(Float64Array.of(x - v * reach, y + u * reach, x + v * reach, y - u * reach), XY),
      0,
      heights,
    );
    rows.set(own.subarray(at, at + SEGMENT), to);
    rows[to + REACH] = reach;
    for (const sign of [1, -1]) {
      const fit = new BankFit(reach);
      fit.add(length / 2, 0, z1 - z, 2 * WEIGHTS.end);
      const [share, across] = firstCrossing(all, near, x, y, -sign * v * reach, sign * u * reach);
      if (share < 1) fit.add(0, share * reach, across - z, WEIGHTS.line / share ** 2);
      else fit.add(0, reach, heights[sign > 0 ? 0 : 1] - z, WEIGHTS.surface);
      for (let point = 0; point < FOUND * count; point += FOUND) {
        const [dx, dy] = [found[point + 1] - x, found[point + 2] - y];
        const off = sign * (u * dy - v * dx);
        if (off <= 1e-6 * reach || firstCrossing(all, near, x, y, dx, dy)[0] < 0.999) continue;
        fit.add(u * dx + v * dy, off, found[point + 3] - z, Math.max(1 - found[point] / reach ** 2, 0) ** 2);
      }
      const [along, slope, bend] = fit.solve();
      rows[to + ALONG] += along / 2;
      rows.set([slope, bend, Math.min(share, 1) * reach], to + (sign > 0 ? LEFT : RIGHT));
    }
  }
  return rows;
}

/** How far along the way from (x, y) by (dx, dy) it first meets another of the segments, and that one's height there. */
function firstCrossing(
  all: Float64Array,
  near: number[],
  x: number,
  y: number,
  dx: number,
  dy: number,
): [share: number, z: number] {
  let [least, z] = [Infinity, NaN];
  for (const at of near) {
    const [fromX, fromY, byX, byY] = [all[at] - x, all[at + 1] - y, all[at + 3] - all[at], all[at + 4] - all[at + 1]];
    const cross = dx * byY - dy * byX;
    const [share, along] = [(fromX * byY - fromY * byX) / cross, (fromX * dy - fromY * dx) / cross];
    if (share > 1e-4 && share < least && along >= 0 && along <= 1)
      [least, z] = [share, all[at + 2] + along * (all[at + 5] - all[at + 2])];
  }
  return [least, z];
}

/** The normal equations of rise = along · t + slope · n + bend · n², in units of the reach. */
class BankFit {
  readonly #matrix = new Float64Array(9);
  readonly #sums = new Float64Array(3);

  constructor(private readonly reach: number) {
    RIDGES.forEach((ridge, k) => (this.#matrix[4 * k] = ridge));
  }

  add(t: number, n: number, rise: number, weight: number): void {
    const terms = [t / this.reach, n / this.reach, (n / this.reach) ** 2];
    for (let i = 0; i < 3; i++) {
      this.#sums[i] += weight * terms[i] * rise;
      for (let j = 0; j <= i; j++) this.#matrix[3 * i + j] += weight * terms[i] * terms[j];
    }
  }

  solve(): number[] {
    factorLdl(this.#matrix, 3, 3);
    solveLdl(this.#matrix, 3, 3, this.#sums);
    return [...this.#sums].map((each, k) => each / this.reach ** (k < 2 ? 1 : 2));
  }
}
