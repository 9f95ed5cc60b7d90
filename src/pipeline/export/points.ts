import { writeRejected } from '../../output/rejected.js';
import { counted } from '../../words.js';
import type { Format } from './format.js';

export function rejectedAs(kind: 'xyz' | 'csv'): Format {
  return {
    layers: ['rejected'],
    takes: () => [],
    write: ({ file, store, job }) =>
      Promise.resolve({ summary: counted(writeRejected(file, store, job, kind === 'csv'), 'rejected point') }),
  };
}
