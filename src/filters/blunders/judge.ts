// Outlier detection by robust z-score: a point's residual from a local plane, fitted by Tukey's biweight, over the median
// absolute deviation of its neighbours'. It must also be alone in that: on a cliff or a wreck, others share its height.
import { median, SIGMA_PER_MAD } from '../../core/numbers.js';
import { countOf, type Points } from '../../core/points.js';
import type { Bucket } from '../../wasm/runs/buckets.js';
import { NearestPoints } from './nearest.js';

const SUSPECT_SIGMAS = 2.5;
const BLUNDER_SIGMAS = 6;
const NEIGHBOURS = 32;
/** A point is believed if this many of its nearest are as far out as it is, less a share. */
const WITNESSES = { needed: 3, among: 16, within: 0.25 };
const REWEIGHTINGS = 3;
const BIWEIGHT_SIGMAS = 4.685;
const SMALLEST_GROUP = 8;

let ranks = new Float64Array(4 * NEIGHBOURS);

/** The median of the first `count` ranks, by Hoare's selection. Sorting would take most of a cleaning's time. */
function middleRank(count: number): number {
  const middle = count >> 1;
  const values = ranks;
  for (let left = 0, right = count - 1; left < right;) {
    const pivot = values[middle];
    let i = left;
    let j = right;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const moved = values[i];
      values[i++] = values[j];
      values[j--] = moved;
    }
    if (j < middle) left = i;
    if (middle < i) right = j;
  }
  if (count & 1) return values[middle];
  let below = values[0];
  for (let i = 1; i < middle; i++) if (values[i] > below) below = values[i];
  return (below + values[middle]) / 2;
}

function medianOf(values: Float64Array, start: number, end: number): number {
  if (ranks.length < end - start) ranks = new Float64Array(end - start);
  for (let i = start; i < end; i++) ranks[i - start] = values[i];
  return middleRank(end - start);
}

/** The standard deviation that the median absolute deviation from `centre` gives. */
function sigmaAbout(centre: number, values: Float64Array, start: number, end: number): number {
  for (let i = start; i < end; i++) ranks[i - start] = Math.abs(values[i] - centre);
  return SIGMA_PER_MAD * middleRank(end - start);
}

/**
 * Flags the blunders among the points that `isJudged` accepts. `groups` are buckets of neighbouring points, which a quick
 * first test takes together. No deviation under `leastDeviation` is a blunder.
 */
export function findBlunders(
  points: Points,
  residuals: Float64Array,
  groups: Bucket[],
  isJudged: (i: number) => boolean,
  leastDeviation: number,
): Uint8Array {
  const flags = new Uint8Array(countOf(points));
  if (flags.length <= WITNESSES.among) return flags;
  const centres = groups.map(({ start, end }) => medianOf(residuals, start, end));
  const sigmas = groups.map(({ start, end }, group) => sigmaAbout(centres[group], residuals, start, end));
  // A few neighbours can agree very well by chance, so their scale may not fall far below the usual one.
  const leastSigma = Math.max(median(sigmas), leastDeviation / BLUNDER_SIGMAS);
  const nearest = new NearestPoints(points, groups, NEIGHBOURS);
  const neighbourhood = new Neighbourhood(nearest.ids.length, leastSigma);
  groups.forEach(({ start, end }, group) => {
    const limit = end - start < SMALLEST_GROUP ? -1 : SUSPECT_SIGMAS * Math.min(sigmas[group], 2 * leastSigma);
    for (let i = start; i < end; i++) {
      if (!(Math.abs(residuals[i] - centres[group]) > limit) || !isJudged(i)) continue;
      nearest.find(i, group);
      neighbourhood.load(points, residuals, i, nearest.ids);
      flags[i] = +neighbourhood.showsBlunder();
    }
  });
  return flags;
}

/** A suspect's neighbours from the nearest, each relative to it. */
class Neighbourhood {
  readonly #east: Float64Array;
  readonly #north: Float64Array;
  readonly #heights: Float64Array;
  readonly #residuals: Float64Array;
  readonly #misfits: [ofResiduals: Float64Array, ofHeights: Float64Array];

  constructor(
    private readonly count: number,
    private readonly leastSigma: number,
  ) {
    const column = () => new Float64Array(count);
    [this.#east, this.#north, this.#heights, this.#residuals] = [column(), column(), column(), column()];
    this.#misfits = [column(), column()];
  }

  load({ values, stride }: Points, residuals: Float64Array, i: number, near: Int32Array): void {
    for (let k = 0; k < near.length; k++) {
      const at = near[k] * stride;
      this.#east[k] = values[at] - values[i * stride];
      this.#north[k] = values[at + 1] - values[i * stride + 1];
      this.#heights[k] = values[at + 2] - values[i * stride + 2];
      this.#residuals[k] = residuals[near[k]] - residuals[i];
    }
  }

  showsBlunder(): boolean {
    if (this.#hasWitnesses(-medianOf(this.#residuals, 0, this.count))) return false;
    // Residuals are blind to the terrain's curves, and heights to what larger blunders have bent into the rough surface.
    const [ofResiduals, ofHeights] = this.#misfits;
    const byResidual = -this.#robustPlane(this.#residuals, ofResiduals);
    const byHeight = -this.#robustPlane(this.#heights, ofHeights);
    const residualSigmas = this.#inSigmas(byResidual, ofResiduals);
    const heightSigmas = this.#inSigmas(byHeight, ofHeights);
    if (!(Math.max(residualSigmas, heightSigmas) > BLUNDER_SIGMAS)) return false;
    return residualSigmas > heightSigmas
      ? !this.#hasWitnesses(byResidual, ofResiduals)
      : !this.#hasWitnesses(byHeight, ofHeights);
  }

  /** 0 where even the least sigma would not make it a blunder. */
  #inSigmas(deviation: number, misfits: Float64Array): number {
    const { count, leastSigma } = this;
    if (Math.abs(deviation) <= BLUNDER_SIGMAS * leastSigma) return 0;
    return Math.abs(deviation) / Math.max(sigmaAbout(medianOf(misfits, 0, count), misfits, 0, count), leastSigma);
  }

  /** A witness is about as far out as the suspect, by its height or else by its misfit to the plane. */
  #hasWitnesses(deviation: number, misfits?: Float64Array): boolean {
    let witnesses = 0;
    for (let k = 0; k < WITNESSES.among; k++) {
      const byHeight = this.#heights[k] / deviation;
      if ((misfits ? Math.max(byHeight, misfits[k] / deviation - 1) : byHeight) > -WITNESSES.within) witnesses++;
    }
    return witnesses >= WITNESSES.needed;
  }

  /** Fits a plane by Tukey's biweight. Writes its misfits, and returns its value at the suspect. */
  #robustPlane(z: Float64Array, misfits: Float64Array): number {
    const { count } = this;
    const x = this.#east;
    const y = this.#north;
    let atOrigin = medianOf(z, 0, count);
    for (let k = 0; k < count; k++) misfits[k] = z[k] - atOrigin;
    for (let round = 0; round < REWEIGHTINGS; round++) {
      const perCutoff = 1 / (BIWEIGHT_SIGMAS * Math.max(sigmaAbout(0, misfits, 0, count), this.leastSigma));
      let total = 0,
        sumX = 0,
        sumY = 0,
        sumZ = 0,
        sumXX = 0,
        sumXY = 0,
        sumYY = 0,
        sumXZ = 0,
        sumYZ = 0;
      for (let k = 0; k < count; k++) {
        const root = 1 - misfits[k] * perCutoff * (misfits[k] * perCutoff);
        if (root <= 0) continue;
        const weight = root * root;
        total += weight;
        sumX += weight * x[k];
        sumY += weight * y[k];
        sumZ += weight * z[k];
        sumXX += weight * x[k] * x[k];
        sumXY += weight * x[k] * y[k];
        sumYY += weight * y[k] * y[k];
        sumXZ += weight * x[k] * z[k];
        sumYZ += weight * y[k] * z[k];
      }
      const meanX = sumX / total;
      const meanY = sumY / total;
      // The damping keeps the plane level across a line of points.
      const damping = 0.01 * (sumXX + sumYY) || total;
      const xx = sumXX - sumX * meanX + damping;
      const xy = sumXY - sumX * meanY;
      const yy = sumYY - sumY * meanY + damping;
      const xz = sumXZ - sumZ * meanX;
      const yz = sumYZ - sumZ * meanY;
      const slopeX = (xz * yy - yz * xy) / (xx * yy - xy * xy);
      const slopeY = (yz * xx - xz * xy) / (xx * yy - xy * xy);
      atOrigin = sumZ / total - slopeX * meanX - slopeY * meanY;
      for (let k = 0; k < count; k++) misfits[k] = z[k] - atOrigin - slopeX * x[k] - slopeY * y[k];
    }
    return atOrigin;
  }
}
