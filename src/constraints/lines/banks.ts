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

/** A band narrows to the next of these while its banks miss the points by more than the shares below allow, as at a quay. */
const NEIGHBOURS = [34, 14, 6, 2];
/** In RMS: of the fitted surface's misses, and of the points' rise from the line. */
const MOST_MISFIT = { surface: 3, rises: 0.05 };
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
  const disc = new Disc(neighbours, 1, NEIGHBOURS[0]);
  const index = segmentIndex(all, SEGMENT);
  for (let at = 0, to = 0; at < own.length; at += SEGMENT, to += BANK_ROW) {
    const row = rows.subarray(to, to + BANK_ROW);
    row.set(own.subarray(at, at + SEGMENT));
    const [x0, y0, , x1, y1] = row;
    const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
    const widest = Math.min(WIDEST_SPACINGS * spacing, WIDEST_LENGTHS * Math.hypot(x1 - x0, y1 - y0));
    for (const wanted of NEIGHBOURS) {
      disc.nearest(x, y, wanted, widest * widest);
      const reached = disc.count < wanted ? widest : BEYOND_NEIGHBOURS * Math.sqrt(disc.found[FOUND * (wanted - 1)]);
      row[REACH] = Math.min(Math.max(reached, spacing), widest);
      const near = index.search(...pad([x, y, x, y], row[REACH])).map((i) => SEGMENT * i);
      if (fitRow(row, disc, (dx, dy) => firstCrossing(all, near, x, y, dx, dy), field)) break;
    }
  }
  return rows;
}

/** Fills in a row that has its segment and its reach. Says whether the banks follow the disc's points well enough. */
function fitRow(
  row: Float64Array,
  { x, y, found, count }: Disc,
  crossing: (dx: number, dy: number) => [share: number, z: number],
  field: Field,
): boolean {
  const [x0, y0, z0, x1, y1, z1, reach] = row;
  const z = (z0 + z1) / 2;
  const length = Math.hypot(x1 - x0, y1 - y0);
  const [u, v] = [(x1 - x0) / length, (y1 - y0) / length];
  const places = [x - v * reach, y + u * reach, x + v * reach, y - u * reach];
  for (let point = 0; point < FOUND * count; point += FOUND) places.push(found[point + 1], found[point + 2]);
  const heights = new Float64Array(2 + count);
  field.evaluate(pointsOf(Float64Array.from(places), XY), 0, heights);
  const squares = { banks: 0, surface: 0, rises: 0 };
  row[ALONG] = 0;
  for (const sign of [1, -1]) {
    const fit = new BankFit(reach);
    fit.add(length / 2, 0, z1 - z, 2 * WEIGHTS.end);
    const [share, across] = crossing(-sign * v * reach, sign * u * reach);
    if (share < 1) fit.add(0, share * reach, across - z, WEIGHTS.line / share ** 2);
    else fit.add(0, reach, heights[sign > 0 ? 0 : 1] - z, WEIGHTS.surface);
    const seen: [t: number, n: number, rise: number, weight: number][] = [];
    for (let i = 0, point = 0; i < count; i++, point += FOUND) {
      const [dx, dy] = [found[point + 1] - x, found[point + 2] - y];
      const off = sign * (u * dy - v * dx);
      if (off <= 1e-6 * reach || crossing(dx, dy)[0] < 0.999) continue;
      const weight = Math.max(1 - found[point] / reach ** 2, 0) ** 2;
      seen.push([u * dx + v * dy, off, found[point + 3] - z, weight]);
      squares.surface += weight * (found[point + 3] - heights[2 + i]) ** 2;
      squares.rises += weight * (found[point + 3] - z) ** 2;
    }
    for (const each of seen) fit.add(...each);
    const [along, slope, bend] = fit.solve();
    for (const [t, n, rise, weight] of seen)
      squares.banks += weight * (along * t + slope * n + bend * n * n - rise) ** 2;
    row[ALONG] += along / 2;
    row.set([slope, bend, Math.min(share, 1) * reach], sign > 0 ? LEFT : RIGHT);
  }
  return squares.banks <= MOST_MISFIT.surface ** 2 * squares.surface + MOST_MISFIT.rises ** 2 * squares.rises;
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
