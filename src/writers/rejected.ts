import { TilefitError } from '../core/errors.js';
import type { Points } from '../core/points.js';
import { significant } from '../core/statistics.js';
import { tidyFromPlane } from '../crs/frame.js';
import type { FinishedJob } from '../store/job.js';
import { rejectedFolder } from '../store/layout.js';
import { withSpill } from '../store/spill.js';
import type { AtomicFile } from '../system/files.js';

/** Writes the points that --clean rejected, and returns how many. CSV has a header and their residuals too. */
export function writeRejected(file: AtomicFile, store: string, job: FinishedJob, isCsv: boolean): number {
  if (!job.request.options.clean)
    throw new TilefitError('usage', `${store} has no rejected points, as it was not fitted with --clean.`);
  const { frame } = job.survey;
  if (isCsv) file.append(Buffer.from('x,y,z,residual\n'));
  const write = ({ values, stride }: Points): void => {
    let text = '';
    for (let at = 0; at < values.length; at += stride) {
      const [x, y] = tidyFromPlane(frame, values[at], values[at + 1]);
      text += isCsv ? `${x},${y},${values[at + 2]},${significant(values[at + 3])}\n` : `${x} ${y} ${values[at + 2]}\n`;
    }
    file.append(Buffer.from(text));
  };
  withSpill(rejectedFolder({ store, id: job.id }), (spill) =>
    spill.runs.forEach((run) => spill.readRun(run, run.bounds, write)),
  );
  return job.survey.points.skipped.blunder ?? 0;
}
