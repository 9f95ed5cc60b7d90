// Spatial outliers, by a fence around trimmed bounds. They are left out, as one fix of 0, 0 would set the size of every export.
import { contains, longerSide, pad, type Bounds } from '../../core/bounds.js';
import { countOf, type Points } from '../../core/points.js';
import { distinctPlaces } from '../../core/spacing.js';
import type { Run } from '../../store/formats/packs.js';
import type { SpillReader } from '../../store/spill.js';

/** A stray lies farther from the survey than this many times its length. */
const FAR = 10;
const FEWEST_PLACES = 10;
const MOST_PLACES = 20;
const PLACES_A_STRAY = 50;

export interface Strays {
  fence: Bounds;
  count: number;
  /** One point for each place. */
  examples: { run: Run; point: number[] }[];
}

export function findStrays(spill: SpillReader, runs: Run[], sample: Points): Strays | undefined {
  const places = distinctPlaces(sample);
  if (countOf(places) < FEWEST_PLACES) return undefined;
  const most = Math.min(Math.ceil(countOf(places) / PLACES_A_STRAY), MOST_PLACES);
  const [xs, ys] = [0, 1].map((axis) => places.values.filter((_, at) => at % 2 === axis).sort());
  const core: Bounds = [xs[most], ys[most], xs[xs.length - 1 - most], ys[ys.length - 1 - most]];
  const fence = pad(core, FAR * longerSide(core));

  const found = new Map<string, Strays['examples'][number]>();
  let count = 0;
  const crosses = (box: Bounds): boolean =>
    found.size <= most && !(contains(fence, box[0], box[1]) && contains(fence, box[2], box[3]));
  for (const run of runs.filter(({ bounds }) => crosses(bounds))) {
    const note = (batch: Points): void => {
      for (let at = 0; at < batch.values.length && found.size <= most; at += batch.stride) {
        const point = [...batch.values.subarray(at, at + 3)];
        if (contains(fence, point[0], point[1])) continue;
        found.set(`${point[0]} ${point[1]}`, { run, point });
        count++;
      }
    };
    spill.readRun(run, run.bounds, note, crosses);
  }
  // More than a few are a part of the survey.
  return found.size > 0 && found.size <= most ? { fence, count, examples: [...found.values()] } : undefined;
}
