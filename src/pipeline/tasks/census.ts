import type { Points } from '../../geometry/points.js';
import type { Probe } from '../../geometry/spacing.js';
import { probeSpacing } from '../../methods/probes.js';
import type { JobPlace } from '../../store/layout.js';
import type { Run } from '../../store/run.js';
import { spillOf } from './context.js';

export interface Sampled {
  sample: Points;
  probes: Probe[];
}

/** Merges the runs' samples, and finds how far apart the points are. */
export function sampleRuns({ place, runs }: { place: JobPlace; runs: Run[] }): Sampled {
  const { points, share } = spillOf(place, undefined).sampleOf(runs);
  return { sample: { ...points, values: points.values.slice() }, probes: probeSpacing(points, share) };
}
