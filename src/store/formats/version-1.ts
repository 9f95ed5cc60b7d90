// The names on disk in format 1. It is released, so no name on the right may change.
import { listOf, mapOf, record, verbatim, type Codec, type Fields } from '../../core/codec.js';
import type { Crs } from '../../crs/crs.js';
import type { Frame } from '../../crs/frame.js';
import type { CrossValidation } from '../../methods/cross-validation/folds.js';
import type { Model, StoredStack } from '../../methods/method.js';
import type { PyramidModel } from '../../methods/pyramid/model.js';
import type { SiteModel } from '../../methods/sites/model.js';
import type { Lattice, SplineModel } from '../../methods/spline/model.js';
import type { Plane } from '../../numerics/linear/plane.js';
import type { BinScales } from '../../wasm/window/window.js';
import type * as Job from '../job.js';

const trend = record<Plane>({ x: 'x', y: 'y', z: 'z', slopeX: 'slopeX', slopeY: 'slopeY' });
const stack = record<StoredStack>({ levels: 'levels', isScratch: 'isScratch' });

const MODEL = {
  method: 'method',
  cell: 'cell',
  topLevel: 'topLevel',
  smoothing: 'smoothing',
  space: 'space',
  stacks: ['layers', mapOf(stack)],
} satisfies Fields<Model>;

export const PYRAMID = {
  ...MODEL,
  anisotropy: 'grain',
  minPoints: 'minPoints',
  trend: ['plane', trend],
  usualWeight: 'usualWeight',
  scales: ['scales', record<BinScales>({ centre: 'centre', step: 'step', mostWeight: 'mostWeight' })],
  zUnit: 'zUnit',
} satisfies Fields<PyramidModel>;

const SPLINE_SETTINGS = {
  average: 'average',
  degree: 'degree',
  kappa: 'kappa',
  minPoints: 'minPoints',
  maxPoints: 'maxPoints',
};

export const SPLINE = {
  ...MODEL,
  ...SPLINE_SETTINGS,
  lattice: ['lattice', record<Lattice>({ west: 'west', south: 'south', width: 'width', height: 'height' })],
  domain: 'domain',
  bounds: 'bounds',
} satisfies Fields<SplineModel>;

const step = record<NonNullable<SiteModel['steps']>[number]>({
  points: 'points',
  radius: 'radius',
  separation: 'separation',
  fill: 'fill',
  uniformity: 'uniformity',
});

export const MESHLESS = {
  ...MODEL,
  ...SPLINE_SETTINGS,
  cells: 'cells',
  kernel: 'kernel',
  radius: 'radius',
  neighbours: 'neighbours',
  interpolate: 'interpolate',
  thinning: 'thinning',
  scaleRule: 'scaleRule',
  composite: 'composite',
  bounds: 'bounds',
  zRange: 'zRange',
  spacing: 'spacing',
  trend: ['plane', trend],
  mostWeight: 'mostWeight',
  usualWeight: 'usualWeight',
  bottomLevel: 'bottomLevel',
  twinGap: 'twinGap',
  solver: 'solver',
  isRadiusGiven: 'isRadiusGiven',
  spline: ['spline', record<NonNullable<SiteModel['spline']>>({ zUnit: 'zUnit', depth: 'depth' })],
  steps: ['steps', listOf(step)],
} satisfies Fields<SiteModel>;

/** A model's fields depend on its method. */
export function modelCodec(
  pyramid: Codec<PyramidModel>,
  spline: Codec<SplineModel>,
  meshless: Codec<SiteModel>,
): Codec<Model> {
  const codecOf = (method: string): Codec<Model> =>
    method === 'pyramid' ? pyramid : method === 'spline' ? spline : meshless;
  return {
    write: (model) => codecOf(model.method).write(model),
    read: (stored) => codecOf((stored as Record<string, string>)[MODEL.method]).read(stored),
  };
}

export const CRS = {
  definition: 'definition',
  name: 'name',
  geographic: 'geographic',
  metresPerUnit: 'metresPerUnit',
  metresPerZ: 'metresPerZ',
  geoKeys: ['geoKeys', verbatim()],
} satisfies Fields<Crs>;

export const SURVEY = {
  points: ['points', record<Job.Survey['points']>({ read: 'read', used: 'used', skipped: ['skipped', verbatim()] })],
  classes: 'classes',
  bounds: 'bounds',
  zRange: 'zRange',
  crs: ['crs', record<Crs>(CRS)],
  frame: ['frame', record<Frame>({ latitude: 'latitude', west: 'west' })],
  streamed: 'streamed',
  warnings: 'warnings',
} satisfies Fields<Job.Survey>;

export const COVERAGE = {
  bounds: 'bounds',
  maxGap: 'maxGap',
  isClipped: 'isClipped',
  spacing: 'spacing',
} satisfies Fields<Job.Coverage>;

export const STAMP = {
  name: 'name',
  size: 'size',
  modified: 'modified',
  ends: 'ends',
} satisfies Fields<Job.InputStamp>;

export const requestCodec = (stamp: Codec<Job.InputStamp>): Codec<Job.Request> =>
  record<Job.Request>({ inputs: ['inputs', listOf(stamp)], options: ['options', verbatim()] });

const largest = record<Job.LargestResidual>({ x: 'x', y: 'y', residual: 'residual' });

const quality = record<Job.Quality>({
  crossValidation: ['crossValidation', record<CrossValidation>({ rms: 'rms', patchRms: 'patchRms', points: 'points' })],
  residuals: [
    'residuals',
    record<Job.Quality['residuals']>({ mean: 'mean', rms: 'rms', largest: ['largest', largest] }),
  ],
  surfaceRange: 'surfaceRange',
});

export const JOB = {
  id: 'id',
  request: ['request', requestCodec(record<Job.InputStamp>(STAMP))],
  tileCells: 'tileCells',
  survey: ['survey', record<Job.Survey>(SURVEY)],
  model: ['model', modelCodec(record<PyramidModel>(PYRAMID), record<SplineModel>(SPLINE), record<SiteModel>(MESHLESS))],
  blocks: 'blocks',
  tally: 'tally',
  coverage: ['coverage', record<Job.Coverage>(COVERAGE)],
  display: ['looks', record<Job.DisplayStats>({ heights: 'heights', steepness: 'steepness' })],
  quality: ['quality', quality],
} satisfies Fields<Omit<Job.FinishedJob, 'formatVersion'>>;

const fields = record<Omit<Job.FinishedJob, 'formatVersion'>>(JOB);

/** An unfinished job has some of the fields. */
export const job: Codec<Job.FinishedJob> = {
  write: (value) => fields.write(value),
  read: (stored) => ({ ...fields.read(stored), formatVersion: 1 }),
};
