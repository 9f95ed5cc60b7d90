// Judges points by their residuals from a rough surface. A blunder is far from its neighbours on their own scale, and
// alone in being so: on a cliff or a wreck, others share its height.
import { neighbourIndex } from '../geometry/point-index.js';
import { countOf, type Points } from '../geometry/points.js';
import { median } from '../geometry/statistics.js';

/** The standard deviation of normal errors, for each unit of their median absolute deviation. */
const SIGMA_PER_MAD = 1.4826;
const SUSPECT_SIGMAS = 2.5;
const BLUNDER_SIGMAS = 6;
const NEIGHBOURS = 32;
/** A point is believed if this many of its nearest are as far out as it is, less a share. */
const WITNESSES = { needed: 3, among: 16, within: 0.25 };
const REWEIGHTINGS = 3;
const SMALLEST_GROUP = 8;

function spreadOf(values: Float64Array): { centre: number; sigma: number } {
  const centre = median(values);
  return { centre, sigma: SIGMA_PER_MAD * median(values.map((value) => Math.abs(value - centre))) };
}

/**
 * Flags the blunders among the points that `isJudged` accepts. `groups` are runs of neighbouring points, which a quick
 * first test takes together. No deviation under `leastDeviation` is a blunder.
 */
export function findBlunders(
  points: Points,
  residuals: Float64Array,
  groups: { start: number; end: number }[],
  isJudged: (i: number) => boolean,
  leastDeviation: number,
): Uint8Array {
  const flags = new Uint8Array(countOf(points));
  if (flags.length <= WITNESSES.among) return flags;
  const spreads = groups.map(({ start, end }) => spreadOf(residuals.subarray(start, end)));
  // A few neighbours can agree very well by chance, so their scale may not fall far below the usual one.
  const leastSigma = Math.max(median(spreads.map(({ sigma }) => sigma)), leastDeviation / BLUNDER_SIGMAS);
  const index = neighbourIndex(points);
  const { values, stride } = points;
  groups.forEach(({ start, end }, group) => {
    const { centre, sigma } = spreads[group];
    for (let i = start; i < end; i++) {
      const isSuspect =
        end - start < SMALLEST_GROUP ||
        Math.abs(residuals[i] - centre) > SUSPECT_SIGMAS * Math.min(sigma, 2 * leastSigma);
      if (!isSuspect || !isJudged(i)) continue;
      const near = index
        .neighbors(values[i * stride], values[i * stride + 1], NEIGHBOURS + 1)
        .filter((each) => each !== i);
      flags[i] = +isBlunder(points, residuals, i, near, leastSigma);
    }
  });
  return flags;
}

function isBlunder(
  { values, stride }: Points,
  residuals: Float64Array,
  i: number,
  near: number[],
  leastSigma: number,
): boolean {
  const [east, north, higher, around] = [0, 1, 2, 3].map(() => new Float64Array(near.length));
  near.forEach((each, k) => {
    east[k] = values[each * stride] - values[i * stride];
    north[k] = values[each * stride + 1] - values[i * stride + 1];
    higher[k] = values[each * stride + 2] - values[i * stride + 2];
    around[k] = residuals[each] - residuals[i];
  });
  const hasWitnesses = (deviation: number, beyond: (k: number) => number): boolean => {
    let witnesses = 0;
    for (let k = 0; k < WITNESSES.among; k++) witnesses += +(beyond(k) / deviation > -WITNESSES.within);
    return witnesses >= WITNESSES.needed;
  };
  if (hasWitnesses(-median(around), (k) => higher[k])) return false;
  // Residuals are blind to the terrain's curves, and heights to what larger blunders have bent into the rough surface.
  const [byResidual, byHeight] = [around, higher].map((z) => {
    const { atOrigin, misfits } = robustPlane(east, north, z, leastSigma);
    return {
      deviation: -atOrigin,
      misfits,
      sigmas: Math.abs(atOrigin) / Math.max(spreadOf(misfits).sigma, leastSigma),
    };
  });
  const { deviation, misfits, sigmas } = byResidual.sigmas > byHeight.sigmas ? byResidual : byHeight;
  return (
    sigmas > BLUNDER_SIGMAS &&
    !hasWitnesses(deviation, (k) => Math.max(higher[k] / deviation, misfits[k] / deviation - 1) * deviation)
  );
}

/** A plane by Tukey's biweight. */
function robustPlane(x: Float64Array, y: Float64Array, z: Float64Array, leastSigma: number) {
  let atOrigin = median(z);
  const misfits = z.map((value) => value - atOrigin);
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const cutoff = 4.685 * Math.max(SIGMA_PER_MAD * median(misfits.map(Math.abs)), leastSigma);
    const weights = misfits.map((misfit) => Math.max(1 - (misfit / cutoff) ** 2, 0) ** 2);
    const total = weights.reduce((a, b) => a + b);
    const mean = (a: Float64Array, b?: Float64Array): number => {
      let sum = 0;
      for (let k = 0; k < a.length; k++) sum += weights[k] * a[k] * (b ? b[k] : 1);
      return sum / total;
    };
    const [meanX, meanY, meanZ] = [mean(x), mean(y), mean(z)];
    // The damping keeps the plane level across a line of points.
    const damping = 0.01 * (mean(x, x) + mean(y, y)) || 1;
    const [xx, xy, yy] = [
      mean(x, x) - meanX ** 2 + damping,
      mean(x, y) - meanX * meanY,
      mean(y, y) - meanY ** 2 + damping,
    ];
    const [xz, yz] = [mean(x, z) - meanX * meanZ, mean(y, z) - meanY * meanZ];
    const [slopeX, slopeY] = [xz * yy - yz * xy, yz * xx - xz * xy].map((term) => term / (xx * yy - xy * xy));
    atOrigin = meanZ - slopeX * meanX - slopeY * meanY;
    for (let k = 0; k < z.length; k++) misfits[k] = z[k] - atOrigin - slopeX * x[k] - slopeY * y[k];
  }
  return { atOrigin, misfits };
}
