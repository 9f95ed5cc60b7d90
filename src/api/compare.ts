import * as z from 'zod/mini';
import { badInput, explain, refuse } from '../core/errors.js';
import { significant } from '../core/numbers.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { counted } from '../core/words.js';
import { METHOD_NAMES, methodNamed, type METHOD_OPTIONS, type MethodName } from '../methods/index.js';
import type { FitInput } from '../readers/open.js';
import { READ_OPTIONS } from '../readers/options.js';
import { runComparison, type Contender } from '../steps/compare.js';
import { JOB_OPTIONS } from '../steps/request.js';
import type { SurfaceInfo } from './info.js';

export interface CompareOptions extends Given<typeof COMPARE_OPTIONS>, Controls {}

export interface ComparedMethod {
  /** What to give `fit` for this surface. It chooses the other `settings` again. */
  options: Given<typeof METHOD_OPTIONS>;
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
    ...option.givenAs<readonly MethodName[] | string>(),
    value: 'name,...',
    help: 'the methods to try (default: all)',
    expected: `some of ${METHOD_NAMES.join(',')}`,
    schema: option.list(z.enum(METHOD_NAMES), ({ length }) => length > 0),
  },
  ...READ_OPTIONS,
  keepStrays: JOB_OPTIONS.keepStrays,
  workers: option.workers,
  memory: option.memory,
};

/** Cross-validates the methods, each with its defaults, on a sample of the points. */
export async function compareMethods(input: FitInput, options: CompareOptions = {}): Promise<Comparison> {
  const { signal, onProgress, ...rest } = options;
  const { methods = METHOD_NAMES, workers, memory, ...reading } = option.checkOptions(COMPARE_OPTIONS, rest);
  const choices = [...new Set(methods)].flatMap((method) =>
    [{}, ...(methodNamed(method).variants ?? [])].map((variant): Contender => ({ method, ...variant })),
  );
  const run = { workers, memory, signal, onProgress };
  const { survey, results } = await runComparison(input, reading, choices, run).catch((error: unknown) =>
    Promise.reject(explain(error)),
  );
  const { points, warnings } = survey;
  const ranking: ComparedMethod[] = [];
  let tests = 0;
  for (const [i, result] of results.entries()) {
    const { method } = choices[i];
    if ('refusal' in result) warnings.push(`${method} is left out. ${result.refusal}`);
    else if (!result.scored.crossValidation)
      warnings.push(`${method} is left out, as the sample is too small to judge it.`);
    else {
      const { rms, patchRms, points: held } = result.scored.crossValidation;
      const error = significant(Math.hypot(rms, patchRms ?? rms) / Math.SQRT2);
      const settings = methodNamed(method).settings(result.scored.model);
      ranking.push({ options: choices[i], settings, error, rms, patchRms, seconds: significant(result.seconds, 3) });
      tests = held;
    }
  }
  if (ranking.length > 0) return { points, tests, ranking: ranking.sort((a, b) => a.error - b.error), warnings };
  const refusal = results.find((result) => 'refusal' in result)?.refusal;
  if (refusal) refuse(refusal);
  throw badInput(`There is too little to hold any out of ${counted(points.used, 'point')}. Give more.`);
}
