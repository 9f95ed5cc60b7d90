// The names on disk in format 1. It is released, so no name on the right may change. A model's names are with its method.
import { listOf, record, verbatim, type Codec, type Fields } from '../../core/codec.js';
import type { Crs } from '../../crs/crs.js';
import type { Frame } from '../../crs/frame.js';
import { STORED_MODELS } from '../../methods/index.js';
import type { CrossValidation } from '../../methods/model.js';
import type * as Job from '../job.js';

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
  model: ['model', STORED_MODELS],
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
