import { TilefitError } from '../errors.js';
import type { AtomicFile } from '../files.js';
import { rejectedFolder } from '../store/layout.js';
import type { FinishedJob } from '../store/manifest.js';
import { PackReader } from '../store/pack.js';
import { SpillReader } from '../store/spill.js';

/** Writes the points that --clean rejected, and returns how many. CSV has a header and their residuals too. */
export function writeRejected(file: AtomicFile, store: string, job: FinishedJob, isCsv: boolean): number {
  if (!job.request.options.clean)
    throw new TilefitError('usage', `${store} has no rejected points, as it was not fitted with --clean.`);
  const packs = new PackReader();
  try {
    const spill = new SpillReader(packs, rejectedFolder({ store, id: job.id }));
    if (isCsv) file.append(Buffer.from('x,y,z,residual\n'));
    for (const run of spill.runs) {
      spill.readRun(run, run.bounds, ({ values, stride }) => {
        let text = '';
        for (let at = 0; at < values.length; at += stride) {
          const [x, y, z, residual] = values.subarray(at, at + stride);
          text += isCsv ? `${x},${y},${z},${Number(residual.toPrecision(6))}\n` : `${x} ${y} ${z}\n`;
        }
        file.append(Buffer.from(text));
      });
    }
    return job.survey.points.skipped.blunder ?? 0;
  } finally {
    packs.close();
  }
}
