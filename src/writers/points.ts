import { counted } from '../core/words.js';
import { writeRejected } from './rejected.js';
import type { Format } from './writer.js';

export function rejectedAs(kind: 'xyz' | 'csv'): Format {
  return {
    layers: ['rejected'],
    takes: () => [],
    write: ({ file, store, job }) =>
      Promise.resolve({ summary: counted(writeRejected(file, store, job, kind === 'csv'), 'rejected point') }),
  };
}
