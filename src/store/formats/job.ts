// The names on disk in the manifest. A released name, on the right, never changes: a later format can only add to them.
// job.ts says which a format lacks. A model's names are with its method.
import type { Limits } from '../../constraints/limits.js';
import { listOf, record, verbatim, type Codec } from '../../core/codec.js';
import type { Stretch } from '../../core/stretch.js';
import type { Crs, Vertical } from '../../crs/crs.js';
import type { Frame } from '../../crs/frame.js';
import { STORED_MODELS } from '../../methods/index.js';
import type { CrossValidation } from '../../methods/model.js';
import type { Column, ColumnsUsed } from '../../readers/reader.js';
import type { NodeGrid } from '../../spatial/node-grid.js';
import type * as Job from '../job.js';

const crs = record<Crs>({
  definition: 'definition',
  name: 'name',
  geographic: 'geographic',
  metresPerUnit: 'metresPerUnit',
  metresPerZ: 'metresPerZ',
  geoKeys: ['geoKeys', verbatim()],
  code: 'code',
  vertical: ['vertical', record<Vertical>({ code: 'code', datum: 'datum', name: 'name' })],
});

const column = record<Column>({ number: 'number', name: 'name' });
const columns = record<ColumnsUsed>({
  x: ['x', column],
  y: ['y', column],
  z: ['z', column],
  weight: ['weight', column],
  inputs: 'inputs',
});

const survey = record<Job.Survey>({
  points: ['points', record<Job.Survey['points']>({ read: 'read', used: 'used', skipped: ['skipped', verbatim()] })],
  classes: 'classes',
  bounds: 'bounds',
  zRange: 'zRange',
  crs: ['crs', crs],
  frame: ['frame', record<Frame>({ latitude: 'latitude', west: 'west' })],
  streamed: 'streamed',
  warnings: 'warnings',
  columns: ['columns', listOf(columns)],
  classesLeftOut: ['classesLeftOut', verbatim()],
});

const coverage = record<Job.Coverage>({
  bounds: 'bounds',
  maxGap: 'maxGap',
  isClipped: 'isClipped',
  spacing: 'spacing',
  nodeGrid: ['nodeGrid', record<NodeGrid>({ node: 'node', steps: 'steps' })],
});

const stamp = record<Job.InputStamp>({ name: 'name', size: 'size', modified: 'modified', ends: 'ends' });
const largest = record<Job.LargestResidual>({ x: 'x', y: 'y', residual: 'residual' });
const residuals = record<Job.Quality['residuals']>({ mean: 'mean', rms: 'rms', largest: ['largest', largest] });

const quality = record<Job.Quality>({
  crossValidation: ['crossValidation', record<CrossValidation>({ rms: 'rms', patchRms: 'patchRms', points: 'points' })],
  residuals: ['residuals', residuals],
  surfaceRange: 'surfaceRange',
  standardError: 'standardError',
});

const shaping = record<Job.Shaping>({
  stretch: ['stretch', record<Stretch>({ ratio: 'ratio', azimuth: 'azimuth' })],
  isLog: 'isLog',
  heldNear: 'heldNear',
  limits: ['limits', record<Limits>({ floor: 'floor', ceiling: 'ceiling', knee: 'knee' })],
  files: 'files',
});

const job = record<Omit<Job.FinishedJob, 'formatVersion'> & { formatVersion?: number }>({
  formatVersion: 'version',
  id: 'id',
  request: ['request', record<Job.Request>({ inputs: ['inputs', listOf(stamp)], options: ['options', verbatim()] })],
  tileCells: 'tileCells',
  survey: ['survey', survey],
  model: ['model', STORED_MODELS],
  blocks: 'blocks',
  tally: 'tally',
  coverage: ['coverage', coverage],
  display: ['looks', record<Job.DisplayStats>({ heights: 'heights', steepness: 'steepness' })],
  quality: ['quality', quality],
  shaping: ['shaping', shaping],
  uncertainty: ['uncertainty', record<Job.Uncertainty>({ weights: 'weights', gap: 'gap', widestPixel: 'widestPixel' })],
});

/** An unfinished job has some of the fields. One of format 1 does not state its version. */
export const JOB: Codec<Job.FinishedJob> = {
  write: (value) => job.write(value.formatVersion > 1 ? value : { ...value, formatVersion: undefined }),
  read: (stored) => ({ formatVersion: 1, ...job.read(stored) }),
};
