import type { FinishedJob } from '../../store/job.js';
import type { Layer } from '../../surface/layers.js';
import { reliefOf } from '../../surface/symbology.js';

/** Single precision must cut the relief into at least this many steps. */
const FEWEST_STEPS = 2 ** 14;
/** A level surface has no relief to lose, but should keep this much. */
const LEVEL_STEP = 1e-3;

/** Whether Float32 would lose the layer's relief, as it would that of absolute gravity. */
export function needsDoubles(job: FinishedJob, layer: Layer): boolean {
  if (layer !== 'height') return false;
  const [low, high] = job.survey.zRange;
  const step = 2 ** Math.max(Math.floor(Math.log2(Math.max(Math.abs(low), Math.abs(high)))) - 23, -149);
  return high > low ? reliefOf(job) < FEWEST_STEPS * step : step > LEVEL_STEP;
}
