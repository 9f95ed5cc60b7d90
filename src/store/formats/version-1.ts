// The names on disk in format 1. It is released, so no name on the right may change.
import type { Crs } from '../../geometry/crs.js';
import type { Frame } from '../../geometry/frame.js';
import type { BinScales } from '../../kernels/window.js';
import type { Plane } from '../../linalg/plane.js';
import type { MeshlessModel } from '../../methods/meshless/model.js';
import type { Model, StoredLayer } from '../../methods/method.js';
import type { PyramidModel } from '../../methods/pyramid/model.js';
import type { Lattice, SplineModel } from '../../methods/spline/model.js';
import type { CrossValidation } from '../../methods/trial/folds.js';
import type * as Job from '../job.js';
import { listOf, mapOf, record, verbatim, type Codec, type Fields } from './codec.js';

const plane = record<Plane>({ x: 'x', y: 'y', z: 'z', slopeX: 'slopeX', slopeY: 'slopeY' });
const layer = record<StoredLayer>({ levels: 'levels', isScratch: 'isScratch' });

const MODEL = {
  method: 'method',
  cell: 'cell',
  topLevel: 'topLevel',
  smoothing: 'smoothing',
  space: 'space',
  layers: ['layers', mapOf(layer)],
} satisfies Fields<Model>;

export const PYRAMID = {
  ...MODEL,
  grain: 'grain',
  minPoints: 'minPoints',
  plane: ['plane', plane],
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

const step = record<NonNullable<MeshlessModel['steps']>[number]>({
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
  plane: ['plane', plane],
  mostWeight: 'mostWeight',
  usualWeight: 'usualWeight',
  bottomLevel: 'bottomLevel',
  twinGap: 'twinGap',
  solver: 'solver',
  isRadiusGiven: 'isRadiusGiven',
  spline: ['spline', record<NonNullable<MeshlessModel['spline']>>({ zUnit: 'zUnit', depth: 'depth' })],
  steps: ['steps', listOf(step)],
} satisfies Fields<MeshlessModel>;

/** A model's fields depend on its method. */
export function modelCodec(
  pyramid: Codec<PyramidModel>,
  spline: Codec<SplineModel>,
  meshless: Codec<MeshlessModel>,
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
  model: [
    'model',
    modelCodec(record<PyramidModel>(PYRAMID), record<SplineModel>(SPLINE), record<MeshlessModel>(MESHLESS)),
  ],
  blocks: 'blocks',
  tally: 'tally',
  coverage: ['coverage', record<Job.Coverage>(COVERAGE)],
  looks: ['looks', record<Job.Looks>({ heights: 'heights', steepness: 'steepness' })],
  quality: ['quality', quality],
} satisfies Fields<Omit<Job.FinishedJob, 'formatVersion'>>;

const fields = record<Omit<Job.FinishedJob, 'formatVersion'>>(JOB);

/** An unfinished job has some of the fields. */
export const job: Codec<Job.FinishedJob> = {
  write: (value) => fields.write(value),
  read: (stored) => ({ ...fields.read(stored), formatVersion: 1 }),
};
