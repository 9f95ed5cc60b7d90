// Estimates geometric anisotropy from the structure tensor of local gradients, in turns with the metric that it gives. The
// metric whose leave-one-out error is least is kept.
import type { Bounds } from '../core/bounds.js';
import { hashOfPlace } from '../core/hash.js';
import { significant, sumOver } from '../core/numbers.js';
import { countOf, filter, type Points } from '../core/points.js';
import { applyStretch, matrixOf, sandwiched, type Stretch, type Symmetric } from '../core/stretch.js';
import { factorLdl, solveLdl } from '../numerics/linear/ldl.js';
import { BoxTree } from '../spatial/box-tree.js';
import { Disc, FOUND } from '../spatial/disc.js';

const CENTRES = 1500;
const NEIGHBOURS = 14;
const ROUNDS = 5;
/** Spans that differ this many times may be in different units, which leaves the axes where they are. */
const UNLIKE_SPANS = 10;
/** The most that one round may stretch the metric, and that all may, if the axes are in one unit. */
const MOST_A_ROUND = 3;
const MOST_RATIO = 12;
/** A stretch must take this much off the error. */
const WORTHWHILE = 0.98;
const RIDGE_BY_TERM = [1e-9, 1e-6, 1e-6, 3e-3, 3e-3, 3e-3];

interface LocalFits {
  error: number;
  /** The covariance of the gradients, in the stretched plane. */
  tensor: Symmetric;
}

/** Undefined if no stretch helps. `bounds` are the whole survey's. */
export function findStretch(points: Points, [west, south, east, north]: Bounds): Stretch | undefined {
  const spans = (north - south) / (east - west);
  if (countOf(points) <= NEIGHBOURS || !(spans > 0 && spans < Infinity)) return undefined;
  const plain: Stretch = { ratio: 1, azimuth: 0 };
  const tried = [{ stretch: plain, ...fitLocally(points, plain) }];
  if (Math.max(spans, 1 / spans) > UNLIKE_SPANS) {
    const byUnits = tidied({ ratio: spans, azimuth: 0 });
    tried.push({ stretch: byUnits, ...fitLocally(points, byUnits) });
  }
  const isInUnits = tried.at(-1)!.error < tried[0].error / 2;
  for (let round = 0, last = tried[isInUnits ? 1 : 0]; round < ROUNDS; round++) {
    const stretch = tidied(refined(last.stretch, last.tensor, isInUnits));
    if (!(stretch.ratio < Infinity)) break;
    tried.push((last = { stretch, ...fitLocally(points, stretch) }));
  }
  const best = tried.reduce((a, b) => (b.error < a.error ? b : a));
  return best.error < WORTHWHILE * tried[0].error ? best.stretch : undefined;
}

function tidied({ ratio, azimuth }: Stretch): Stretch {
  return {
    ratio: significant(Math.max(ratio, 1 / ratio), 3),
    azimuth: Math.round(azimuth + (ratio < 1 ? 270 : 180)) % 180,
  };
}

/** The stretch under which the gradients would be more alike in all directions. */
function refined(stretch: Stretch, [xx, xy, yy]: Symmetric, keepsAxes: boolean): Stretch {
  // Adding a share of the trace limits the step.
  const spare = (xx + yy) / (MOST_A_ROUND ** 2 - 1);
  // The tensor in the survey's own plane.
  const [e, f, g] = sandwiched(matrixOf(stretch), [xx + spare, keepsAxes ? 0 : xy, yy + spare]);
  if (keepsAxes) return { ratio: Math.sqrt(e / g), azimuth: 0 };
  const [mean, gap] = [(e + g) / 2, Math.hypot((e - g) / 2, f)];
  return {
    ratio: Math.min(Math.sqrt((mean + gap) / (mean - gap)), MOST_RATIO),
    azimuth: (-90 / Math.PI) * Math.atan2(2 * f, e - g),
  };
}

/** Fits a quadratic around each of some points, without it. */
function fitLocally(points: Points, stretch: Stretch): LocalFits {
  const moved = { ...points, values: points.values.slice() };
  applyStretch(stretch, moved);
  const { values, stride } = points;
  const share = CENTRES / countOf(points);
  const centres = filter(moved, (i) => hashOfPlace(values[i * stride], values[i * stride + 1], 5) < share);
  const disc = new Disc(new BoxTree(moved), 1, NEIGHBOURS + 1);
  const fits = Array.from({ length: countOf(centres) }, (_, i) => {
    const [x, y, z] = centres.values.subarray(i * stride, i * stride + 3);
    disc.nearest(x, y, NEIGHBOURS + 1);
    return quadraticAt(disc, z);
  }).filter((fit) => fit.every(Number.isFinite));
  const mean = (term: (fit: number[]) => number): number => sumOver(fits, term) / fits.length;
  const [east, north] = [1, 2].map((k) => mean((fit) => fit[k]));
  const tensor: Symmetric = [
    mean(([, dx]) => (dx - east) ** 2),
    mean(([, dx, dy]) => (dx - east) * (dy - north)),
    mean(([, , dy]) => (dy - north) ** 2),
  ];
  return { error: mean(([miss]) => Math.abs(miss)), tensor };
}

/** Its height above `z` at the disc's centre, and its gradient there. */
function quadraticAt({ x, y, found, count }: Disc, z: number): number[] {
  const reach = 1.1 * Math.sqrt(found[FOUND * (count - 1)]);
  const [matrix, sums] = [new Float64Array(36), new Float64Array(6)];
  RIDGE_BY_TERM.forEach((ridge, k) => (matrix[7 * k] = ridge));
  for (let at = FOUND; at < FOUND * count; at += FOUND) {
    const [u, v] = [(found[at + 1] - x) / reach, (found[at + 2] - y) / reach];
    const [terms, weight] = [[1, u, v, u * u, u * v, v * v], (1 - u * u - v * v) ** 2];
    for (let i = 0; i < 6; i++) {
      sums[i] += weight * terms[i] * (found[at + 3] - z);
      for (let j = 0; j <= i; j++) matrix[6 * i + j] += weight * terms[i] * terms[j];
    }
  }
  factorLdl(matrix, 6, 6);
  solveLdl(matrix, 6, 6, sums);
  return [sums[0], sums[1] / reach, sums[2] / reach];
}
