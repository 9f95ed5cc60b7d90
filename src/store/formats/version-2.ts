// The names on disk in format 2: those of format 1, and these.
import { listOf, record, verbatim, whole } from '../../core/codec.js';
import type { Crs, Vertical } from '../../crs/crs.js';
import type { PyramidModel } from '../../methods/pyramid/model.js';
import type { SiteModel } from '../../methods/sites/model.js';
import type { SplineModel } from '../../methods/spline/model.js';
import type { Column, ColumnsUsed } from '../../readers/input.js';
import type { NodeGrid } from '../../spatial/node-grid.js';
import type { Coverage, FinishedJob, InputStamp, Survey } from '../job.js';
import * as version1 from './version-1.js';

/** What guides a trial is gone before a model is stored. */
const pyramid = whole<Omit<PyramidModel, 'ampleCell' | 'isAdaptive'>>({
  ...version1.PYRAMID,
  tolerances: 'tolerances',
  largestStep: 'largestStep',
});

const crs = whole<Crs>({
  ...version1.CRS,
  code: 'code',
  vertical: ['vertical', whole<Vertical>({ code: 'code', datum: 'datum', name: 'name' })],
});

const column = whole<Column>({ number: 'number', name: 'name' });

const columns = whole<ColumnsUsed>({
  x: ['x', column],
  y: ['y', column],
  z: ['z', column],
  weight: ['weight', column],
  inputs: 'inputs',
});

const survey = whole<Survey>({
  ...version1.SURVEY,
  crs: ['crs', crs],
  columns: ['columns', listOf(columns)],
  classesLeftOut: ['classesLeftOut', verbatim()],
});

const coverage = whole<Coverage>({
  ...version1.COVERAGE,
  nodeGrid: ['nodeGrid', record<NodeGrid>({ node: 'node', steps: 'steps' })],
});

export const job = whole<FinishedJob>({
  formatVersion: 'version',
  ...version1.JOB,
  request: ['request', version1.requestCodec(whole<InputStamp>({ ...version1.STAMP }))],
  survey: ['survey', survey],
  model: [
    'model',
    version1.modelCodec(pyramid, whole<SplineModel>(version1.SPLINE), whole<SiteModel>(version1.MESHLESS)),
  ],
  coverage: ['coverage', coverage],
});
