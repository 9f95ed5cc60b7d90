import { badInput, explain } from '../core/errors.js';
import { quantile } from '../core/numbers.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { countOf, type Points } from '../core/points.js';
import { DEFAULT_METHOD } from '../methods/index.js';
import { accountFor } from '../readers/account.js';
import type { FitInput } from '../readers/open.js';
import { columnsOption, READ_OPTIONS } from '../readers/options.js';
import { readHere } from '../readers/read-here.js';
import { contrastOf } from '../readers/resolve-crs.js';
import { openRequest } from '../steps/request.js';
import { requireFinished } from '../store/manifest.js';
import { openSurface, type OpenSurface } from './surface.js';

export type CheckOptions = Given<typeof CHECK_OPTIONS> & Pick<Controls, 'signal'>;

/** A check point, with the surface's height there. `error` is `surface - z`. */
export interface CheckedPoint {
  x: number;
  y: number;
  z: number;
  surface: number;
  error: number;
}

export interface CheckResult {
  /** Points with no surface under them are skipped as `offSurface`. */
  points: { read: number; used: number; skipped: Record<string, number> };
  /** The mean error. Positive if the surface lies above the points. */
  bias: number;
  rms: number;
  standardDeviation: number;
  /** The 95th percentile of the errors' sizes. */
  p95: number;
  /** The ten largest errors, largest first. */
  worst: CheckedPoint[];
  warnings: string[];
}

const WORST = 10;

const { decimal, z, layerName, classes, nodata, zScale } = READ_OPTIONS;
export const CHECK_OPTIONS = {
  columns: columnsOption(['x', 'y', 'z']),
  decimal,
  z,
  layerName,
  classes,
  nodata,
  zScale,
};

const worstOf = (points: CheckedPoint[]): CheckedPoint[] =>
  points.sort((a, b) => Math.abs(b.error) - Math.abs(a.error)).slice(0, WORST);

/** Compares a surface with independent points, which may come in any form that `fit` takes. */
export async function checkSurface(store: string, input: FitInput, options: CheckOptions = {}): Promise<CheckResult> {
  const { signal, ...rest } = options;
  const checked = option.checkOptions(CHECK_OPTIONS, rest);
  const surface = await openSurface(store);
  try {
    const { inputs, crs, warnings } = await openRequest(input, { ...checked, method: DEFAULT_METHOD });
    const account = accountFor(
      inputs,
      await readHere(inputs, checked, signal, (points) => compare(surface, points)),
      checked.classes,
    );
    const results = account.pieces.flatMap(({ result }) => result ?? []);
    const errors = new Float64Array(results.reduce((sum, result) => sum + result.errors.length, 0));
    results.reduce((at, result) => (errors.set(result.errors, at), at + result.errors.length), 0);
    const { read, used, skipped } = account.points;
    if (errors.length === 0) {
      const where = `which covers ${surface.info.bounds.join()}. Check their CRS and the order of their columns`;
      throw badInput(`${inputs[0].name}: no point lies on the surface, ${where}.`);
    }
    warnings.push(...account.warnings);
    const contrast = await contrastOf(crs, requireFinished(store).survey.crs);
    if (contrast)
      warnings.push(`The check points state another CRS than the surface (${contrast}), and were not reprojected.`);
    const bias = errors.reduce((sum, error) => sum + error) / errors.length;
    const squaresAbout = (centre: number): number => errors.reduce((sum, error) => sum + (error - centre) ** 2, 0);
    return {
      points: {
        read,
        used: errors.length,
        skipped: { ...skipped, ...(used > errors.length && { offSurface: used - errors.length }) },
      },
      bias,
      rms: Math.sqrt(squaresAbout(0) / errors.length),
      standardDeviation: Math.sqrt(squaresAbout(bias) / Math.max(errors.length - 1, 1)),
      p95: quantile(errors.map(Math.abs), 0.95),
      worst: worstOf(results.flatMap((result) => result.worst)),
      warnings,
    };
  } catch (error) {
    throw explain(error);
  } finally {
    surface.close();
  }
}

function compare(surface: OpenSurface, points: Points): { errors: Float64Array; worst: CheckedPoint[] } {
  const [x, y, z] = [0, 1, 2].map((axis) =>
    new Float64Array(countOf(points)).map((_, i) => points.values[3 * i + axis]),
  );
  const heights = surface.sampleMany(x, y).z;
  const errors = heights.map((height, i) => height - z[i]);
  let worst: CheckedPoint[] = [];
  errors.forEach((error, i) => {
    if (Math.abs(error) > Math.abs(worst[WORST - 1]?.error ?? 0) || (worst.length < WORST && error === 0)) {
      worst = worstOf([...worst, { x: x[i], y: y[i], z: z[i], surface: heights[i], error }]);
    }
  });
  return { errors: errors.filter((error) => !Number.isNaN(error)), worst };
}
