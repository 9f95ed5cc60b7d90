import * as z from 'zod/mini';
import { explain, TilefitError } from '../core/errors.js';
import * as option from '../core/options.js';
import { significant } from '../core/statistics.js';
import { counted } from '../core/words.js';
import { methodNamed } from '../methods/index.js';
import type { FitInput } from '../readers/open.js';
import { runComparison, type Entrant } from '../steps/compare.js';
import { FIT_OPTIONS, type FitOptions } from './fit.js';
import type { SurfaceInfo } from './info.js';
import { METHOD_NAMES, type MethodChoice } from './method-options.js';

type MethodName = (typeof METHOD_NAMES)[number];
const SHARED = ['columns', 'decimal', 'nodata', 'zScale', 'classes', 'crs', 'keepStrays', 'workers', 'memory'] as const;

export interface CompareOptions extends Pick<FitOptions, (typeof SHARED)[number]>, option.Controls {
  /** The default is all of them. */
  methods?: readonly MethodName[] | string;
}

export interface ComparedMethod {
  /** What to give `fit` for this surface. It chooses the other `settings` again. */
  options: MethodChoice;
  settings: SurfaceInfo['settings'];
  /** The RMS of the next two, by which the methods are ranked. */
  error: number;
  /** At the points that were held out singly, and in patches as wide as the gaps in the data. */
  rms: number;
  patchRms: number | null;
  /** To fit the sample with those settings, and find the heights at the held-out points. */
  seconds: number;
}

export interface Comparison {
  points: SurfaceInfo['points'];
  /** How many points were held out. They are the same for every method. */
  tests: number;
  /** The least error first. */
  ranking: ComparedMethod[];
  warnings: string[];
}

export const COMPARE_OPTIONS = {
  methods: {
    value: 'name,...',
    help: 'the methods to try (default: all)',
    expected: `some of ${METHOD_NAMES.join(',')}`,
    schema: option.list(z.enum(METHOD_NAMES), ({ length }) => length > 0),
  },
  ...(Object.fromEntries(SHARED.map((name) => [name, FIT_OPTIONS[name]])) as Pick<
    typeof FIT_OPTIONS,
    (typeof SHARED)[number]
  >),
} satisfies option.Declarations<CompareOptions>;

/** Cross-validates the methods, each with its defaults, on a sample of the points. */
export async function compareMethods(input: FitInput, options: CompareOptions = {}): Promise<Comparison> {
  const { signal, onProgress, ...rest } = options;
  const { methods = METHOD_NAMES, workers, memory, ...reading } = option.checkOptions(COMPARE_OPTIONS, rest);
  const entrants = [...new Set(methods)].flatMap((method): (Entrant & MethodChoice)[] =>
    method === 'mls' ? [{ method }, { method, interpolate: true }] : [{ method }],
  );
  const run = { workers, memory, signal, onProgress };
  const { survey, showings } = await runComparison(input, reading, entrants, run).catch((error: unknown) =>
    Promise.reject(explain(error)),
  );
  const { points, warnings } = survey;
  const ranking: ComparedMethod[] = [];
  let tests = 0;
  for (const [i, showing] of showings.entries()) {
    const { method } = entrants[i];
    if ('refusal' in showing) warnings.push(`${method} is left out. ${showing.refusal}`);
    else if (!showing.scored.crossValidation)
      warnings.push(`${method} is left out, as the sample is too small to judge it.`);
    else {
      const { rms, patchRms, points: held } = showing.scored.crossValidation;
      const error = significant(Math.hypot(rms, patchRms ?? rms) / Math.SQRT2);
      const settings = methodNamed(method).settings(showing.scored.model);
      ranking.push({ options: entrants[i], settings, error, rms, patchRms, seconds: significant(showing.seconds, 3) });
      tests = held;
    }
  }
  if (ranking.length > 0) return { points, tests, ranking: ranking.sort((a, b) => a.error - b.error), warnings };
  const refusal = showings.find((showing) => 'refusal' in showing)?.refusal;
  if (refusal) throw new TilefitError('usage', refusal);
  throw new TilefitError(
    'input',
    `There is too little to hold any out of ${counted(points.used, 'point')}. Give more.`,
  );
}
