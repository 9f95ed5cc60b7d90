// The names on disk in format 2: those of format 1, and these.
import { fullRecord, listOf, record, verbatim } from '../../core/codec.js';
import type { Crs, Vertical } from '../../crs/crs.js';
import type { Column, ColumnsUsed } from '../../readers/reader.js';
import type { NodeGrid } from '../../spatial/node-grid.js';
import type { Coverage, FinishedJob, InputStamp, Survey } from '../job.js';
import * as version1 from './version-1.js';

const crs = fullRecord<Crs>({
  ...version1.CRS,
  code: 'code',
  vertical: ['vertical', fullRecord<Vertical>({ code: 'code', datum: 'datum', name: 'name' })],
});

const column = fullRecord<Column>({ number: 'number', name: 'name' });

const columns = fullRecord<ColumnsUsed>({
  x: ['x', column],
  y: ['y', column],
  z: ['z', column],
  weight: ['weight', column],
  inputs: 'inputs',
});

const survey = fullRecord<Survey>({
  ...version1.SURVEY,
  crs: ['crs', crs],
  columns: ['columns', listOf(columns)],
  classesLeftOut: ['classesLeftOut', verbatim()],
});

const coverage = fullRecord<Coverage>({
  ...version1.COVERAGE,
  nodeGrid: ['nodeGrid', record<NodeGrid>({ node: 'node', steps: 'steps' })],
});

export const job = fullRecord<FinishedJob>({
  formatVersion: 'version',
  ...version1.JOB,
  request: ['request', version1.requestCodec(fullRecord<InputStamp>({ ...version1.STAMP }))],
  survey: ['survey', survey],
  coverage: ['coverage', coverage],
});
