import { EVERYWHERE, type Bounds } from '../../core/bounds.js';
import { significant } from '../../core/numbers.js';
import { countOf, filter, pointsOf, REJECTED, XY, type Points } from '../../core/points.js';
import type { ReadableJob, Uncertainty } from '../../store/job.js';
import type { JobFolders } from '../../store/layout.js';
import { StoreReader, type Hider } from '../../surface/store-reader.js';
import { calibrate, standardErrors, type Tests } from '../../surface/uncertainty/variance.js';
import { sortIntoBuckets } from '../../wasm/runs/buckets.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { readHeldOut } from '../tune/trial.task.js';
import { centresOf } from './extremes.js';

interface CalibrateTask {
  folders: JobFolders;
  stored: ReadableJob;
  /** The name of the chosen model's trial. */
  trial: string;
  /** To which the point tree keeps places, at worst. */
  precision: number;
  count: number;
}

export interface Calibrated {
  uncertainty?: Uncertainty;
  standardError?: number;
  /** The RMS errors of the points held out alone and in patches, in the units of z. */
  heldOutErrors: number[];
}

const ROW = 4;
const FEWEST_AWAY = 30;
/** A pixel this many mean spacings wide holds many points. */
const WIDEST_PIXEL = 4;
/** The surface is sampled at about this many places, or fewer for a large survey, where each reads pages of its own. */
const PLACES = { usual: 600, large: 200 };
const LARGE = 1_000_000;

/** Calibrates the uncertainty on the trial's held-out points, with each hidden from itself, and its patch too. */
export function calibrateUncertainty({ folders, stored, trial, precision, count }: CalibrateTask): Calibrated {
  const { heldOut, patchSide } = readHeldOut(folders, trial);
  const isItself: Hider = (x, y, from) => Math.abs(x - from.x) <= precision && Math.abs(y - from.y) <= precision;
  const patchOf = (coordinate: number): number => Math.floor(coordinate / patchSide);
  const isInPatch: Hider = (x, y, from) =>
    (patchOf(x) === patchOf(from.x) && patchOf(y) === patchOf(from.y)) || isItself(x, y, from);
  const surface = new StoreReader(folders.store, stored);
  try {
    const [alone, inPatches] = heldOut.map((all, kind): Tests => {
      const rows = awayFromCreases(folders, stored, all);
      withWorkspace((workspace) => sortIntoBuckets(workspace, pointsOf(rows, REJECTED), 16));
      const errors = new Float64Array(rows.length / ROW).map((_, i) => {
        const [z, error] = rows.subarray(ROW * i + 2, ROW * i + 4);
        return stored.shaping?.isLog ? Math.exp(z) * Math.expm1(error) : error;
      });
      return { errors, clues: surface.clueFinder(kind ? isInPatch : isItself).cluesAt(pointsOf(rows, REJECTED)) };
    });
    const heldOutErrors = [alone, inPatches].map(({ errors }) => rmsOf(errors));
    const calibration = calibrate(alone, inPatches);
    if (!calibration) return { heldOutErrors };
    const [west, south, east, north] = stored.coverage.bounds;
    const widestPixel = significant(WIDEST_PIXEL * Math.sqrt(((east - west) * (north - south)) / count));
    const places = placesOn(surface, stored.coverage.bounds, count < LARGE ? PLACES.usual : PLACES.large);
    const overall = rmsOf(standardErrors(calibration, surface.clueFinder().cluesAt(places)));
    return { uncertainty: { ...calibration, widestPixel }, standardError: overall || heldOutErrors[0], heldOutErrors };
  } finally {
    surface.close();
  }
}

/** A trial has no creases, so its errors beside them are not the surface's. They are kept only if few others are left. */
function awayFromCreases({ store }: JobFolders, stored: ReadableJob, rows: Float64Array): Float64Array {
  if (!stored.shaping?.files.includes('banks')) return rows;
  const tests = pointsOf(rows, REJECTED);
  const [creased, plain] = [['banks' as const], []].map((files) => {
    const surface = new StoreReader(store, {
      ...stored,
      coverage: { ...stored.coverage, bounds: EVERYWHERE },
      shaping: { files },
    });
    const heights = new Float64Array(countOf(tests));
    surface.evaluateBeyond(tests, 0, heights);
    surface.close();
    return heights;
  });
  const away = filter(tests, (i) => creased[i] === plain[i]);
  return countOf(away) < FEWEST_AWAY ? rows : away.values;
}

const rmsOf = (values: Float64Array): number =>
  significant(Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length) || 0);

/** Up to about `wanted` places, spread evenly over the surface. */
function placesOn(surface: StoreReader, bounds: Bounds, wanted: number): Points {
  const [west, south, east, north] = bounds;
  const within = (side: number): Points => {
    const places = pointsOf(centresOf(bounds, side, (east - west) / side, (north - south) / side), XY);
    return surface.onSurface(places, 0);
  };
  const side = Math.ceil(Math.sqrt(wanted));
  const share = countOf(within(side)) / side ** 2;
  return within(Math.round(side / Math.sqrt(Math.max(share, 1 / 64))));
}
