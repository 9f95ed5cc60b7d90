import { explain } from '../core/errors.js';
import { significant } from '../core/numbers.js';
import type { Stretch } from '../core/stretch.js';
import { describeHeights } from '../crs/crs.js';
import { notesIn } from '../crs/move.js';
import { DEFAULT_METHOD, methodNamed, type Findings, type MethodSettings } from '../methods/index.js';
import type { FinishedJob, PendingJob, Quality, Survey } from '../store/job.js';
import { FORMAT_VERSION, requireManifest } from '../store/manifest.js';

export interface SurfaceQuality extends Quality {
  /** How far `surfaceRange` is beyond `zRange`. */
  overshoot: { below: number; above: number };
}

export interface SurfaceInfo extends Findings, Required<Omit<Survey, 'crs' | 'frame' | 'streamed'>> {
  complete: true;
  /** `EPSG:n`, `EPSG:n+m`, WKT or a PROJ string. */
  crs: string | null;
  /** What the CRS says of z, such as `NAVD88 heights in US survey feet`. */
  vertical: string | null;
  /** Present if anything was reprojected: the datum shifts that were used, and how good they are. */
  reprojections?: string[];
  method: string;
  /** The side of the finest cell. */
  cell: number;
  levels: number;
  /** 0 if the method has none. */
  smoothing: number;
  /** The method's other settings, given or chosen, under the names of `fit`'s options. */
  settings: MethodSettings;
  /** The typical distance between points. */
  spacing: number;
  maxGap: number | 'auto' | 'none';
  /** Each is present if the fit had it. The anisotropy is the one given or found. */
  anisotropy?: Stretch;
  log?: boolean;
  floor?: number;
  ceiling?: number;
  quality: SurfaceQuality;
  formatVersion: number;
}

type Unknown = 'bounds' | 'zRange' | 'cell' | 'levels' | 'smoothing' | 'spacing' | 'maxGap' | 'quality';

/** Until all the points have been read, their counts are 0 and what follows from them is null. */
export type UnfinishedInfo = { complete: false } & Omit<SurfaceInfo, 'complete' | Unknown> & {
    [Key in Unknown]: SurfaceInfo[Key] | null;
  };

export type StoreInfo = SurfaceInfo | UnfinishedInfo;

export function describeUnfinished({
  request,
  survey,
  model,
  formatVersion = FORMAT_VERSION,
}: Partial<PendingJob>): UnfinishedInfo {
  return {
    complete: false,
    points: survey?.points ?? { read: 0, used: 0, skipped: {} },
    classes: survey?.classes ?? null,
    classesLeftOut: survey?.classesLeftOut ?? {},
    columns: survey?.columns ?? [],
    bounds: survey?.bounds ?? null,
    zRange: survey?.zRange ?? null,
    crs: survey?.crs?.definition ?? null,
    vertical: survey?.crs?.vertical ? describeHeights(survey.crs) : null,
    method: (request?.options.method as string | undefined) ?? DEFAULT_METHOD,
    cell: model?.cell ?? null,
    levels: model ? model.topLevel + 1 : null,
    smoothing: model?.smoothing ?? null,
    settings: model ? methodNamed(model.method).settings(model) : {},
    spacing: null,
    maxGap: null,
    quality: null,
    ...notesIn(survey?.warnings ?? []),
    formatVersion,
  };
}

/** As a share of the points' relief. A surface that runs on up a slope to its edge stays well within it. */
const LARGE_OVERSHOOT = 1;
/** Around fewer points the surface is mostly margin, and their range says little of the relief. */
const FEWEST_FOR_RELIEF = 10;

function overshootWarnings(
  { zRange, points }: FinishedJob['survey'],
  { overshoot, surfaceRange }: SurfaceQuality,
): string[] {
  const relief = zRange[1] - zRange[0];
  const isLarge = relief > 0 && Math.max(overshoot.below, overshoot.above) > LARGE_OVERSHOOT * relief;
  if (!isLarge || points.used < FEWEST_FOR_RELIEF) return [];
  const span = (range: number[]): string => range.map((z) => significant(z, 9)).join(' to ');
  return [
    `The surface overshoots: it runs from ${span(surfaceRange)}, and the points only from ${span(zRange)}. ` +
      'Keep it near the points with --max-gap, or try --clean or more --smoothing.',
  ];
}

export function describeFinished(job: FinishedJob): SurfaceInfo {
  const { spacing, maxGap } = job.coverage;
  const [[low, high], [lowest, highest]] = [job.survey.zRange, job.quality.surfaceRange];
  const beyond = (amount: number): number => (amount > 1e-9 * (high - low) ? significant(amount) : 0);
  const quality = { ...job.quality, overshoot: { below: beyond(low - lowest), above: beyond(highest - high) } };
  const { stretch: anisotropy, isLog: log, limits: { floor, ceiling } = {} } = job.shaping ?? {};
  return structuredClone({
    ...describeUnfinished(job),
    ...methodNamed(job.model.method).findings?.(job.model, job.tally ?? [], job.survey.points.used),
    complete: true,
    spacing: significant(spacing, 3),
    maxGap,
    ...Object.fromEntries(
      Object.entries({ anisotropy, log: log || undefined, floor, ceiling }).filter(([, value]) => value !== undefined),
    ),
    quality,
    warnings: [...notesIn(job.survey.warnings).warnings, ...overshootWarnings(job.survey, quality)],
  }) as SurfaceInfo;
}

/** Describes a store, finished or not, even while a job is writing it. */
export function readInfo(store: string): Promise<StoreInfo> {
  return Promise.resolve(store)
    .then(requireManifest)
    .then(({ finished, pending }) => (finished ? describeFinished(finished) : describeUnfinished(pending ?? {})))
    .catch((error: unknown) => Promise.reject(explain(error, store)));
}
