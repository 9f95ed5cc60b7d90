import { countOf } from '../../core/points.js';
import { stiffModel } from '../../methods/pyramid/model.js';
import { sortIntoBuckets } from '../../wasm/runs/buckets.js';
import type { ResidualFilter } from '../filter.js';
import { findBlunders } from './judge.js';

/** On exact data, a deviation under this share of the range of heights is no blunder, however it stands out. */
const LEAST_DEVIATION = 1e-4;
const GROUP_POINTS = 24;

/** Davydov and Zeilfelder's procedure for raw soundings (section 6.6): fit coarsely, and reject what lies far off. */
export const blunderFilter: ResidualFilter = {
  reason: 'blunder',
  halo: 1 / 64,
  reference: stiffModel,
  judge(work) {
    const { points, zRange } = work;
    const { values, stride } = points;
    const groups = sortIntoBuckets(work.workspace, points, GROUP_POINTS);
    const residuals = new Float64Array(countOf(points));
    work.reference.evaluate(points, 0, residuals);
    for (let i = 0; i < residuals.length; i++) residuals[i] = values[i * stride + 2] - residuals[i];
    const isJudged = (i: number): boolean => work.isJudged(values[i * stride], values[i * stride + 1]);
    return {
      residuals,
      isRejected: findBlunders(points, residuals, groups, isJudged, LEAST_DEVIATION * (zRange[1] - zRange[0])),
    };
  },
};
