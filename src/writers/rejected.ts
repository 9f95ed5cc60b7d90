import { significant } from '../core/numbers.js';
import { columnOf } from '../core/points.js';
import { counted } from '../core/words.js';
import type { Writer } from './writer.js';

/** The points that a filter set aside. CSV has a header, and their residuals too. */
export const writer: Writer = {
  layers: ['rejected'],
  takes: () => [],
  write(work) {
    const { file } = work;
    const isCsv = /\.csv$/i.test(file.path);
    const surface = work.open();
    let count = 0;
    if (isCsv) file.append(Buffer.from('x,y,z,residual\n'));
    try {
      surface.rejectedPoints((batch) => {
        const { values, stride } = batch;
        let text = '';
        for (let at = 0, residual = columnOf(batch, 'residual'); at < values.length; at += stride, count++) {
          const point = values.subarray(at, at + 3);
          text += isCsv ? `${point.join()},${significant(values[at + residual])}\n` : `${point.join(' ')}\n`;
        }
        file.append(Buffer.from(text));
      });
    } finally {
      surface.close();
    }
    return Promise.resolve({ summary: counted(count, 'rejected point') });
  },
};
