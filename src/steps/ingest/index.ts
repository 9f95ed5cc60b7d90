// The first step: reads the inputs into runs on disk, and accounts for every row.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { accountFor, columnsUsedBy } from '../../readers/account.js';
import { lidarWarnings } from '../../readers/las/advice.js';
import { classChoiceOf } from '../../readers/las/classes.js';
import { sentinelWarnings } from '../../readers/screen.js';
import type { Run } from '../../store/formats/packs.js';
import type { Request, Survey } from '../../store/job.js';
import { draftFolder, spillFolder } from '../../store/layout.js';
import { extentOf } from '../../store/run.js';
import { writeCatalogue } from '../../store/spill.js';
import type { Job } from '../job.js';
import { requireUnchanged, type OpenedRequest } from '../request.js';
import { cropsOf } from './crops.js';
import { READ_STAGE, readPieces, REPROJECT_STAGE, requireSameStreams, type Ingested } from './pieces.js';
import { reframeRuns } from './reframe.js';

export async function ingest(job: Job, request: Request, opened: OpenedRequest): Promise<Survey> {
  const { inputs, options } = opened;
  const { folders, ledger } = job;
  const known = await ledger.result<Survey>('plan', 'survey');
  if (known) {
    await requireSameStreams(folders.store, inputs, known.streamed, job.signal);
    const reframed = await ledger.countDone('reframe');
    // Runs are sampled before they are reframed.
    job.tasks.reused += (await ledger.countDone(READ_STAGE)) + reframed + (reframed > 0 ? 1 : 0);
    job.tasks.reused += await ledger.countDone(REPROJECT_STAGE);
    return known;
  }
  const ingested = await readPieces(job, inputs, options, await cropsOf(opened)).finally(() =>
    requireUnchanged(folders.store, inputs, request),
  );
  const read = takeSurvey(opened, ingested);
  const moved =
    options.toCrs === undefined
      ? read
      : await (await import('./reproject.js')).reprojectRuns(job, inputs, read.survey, read.runs, options.bounds);
  const { survey, runs } = await reframeRuns(job, inputs, moved.survey, moved.runs, options);
  // A sentinel is known only in the unit that it was written in.
  survey.warnings.push(...sentinelWarnings((moved === read ? survey : read.survey).zRange, options));
  await writeCatalogue(spillFolder(folders), draftFolder(folders.store), runs);
  await ledger.commit('plan', 'survey', survey);
  const kept = new Set(runs);
  for (const run of new Set([...read.runs, ...moved.runs]))
    if (!kept.has(run)) rmSync(join(spillFolder(folders), run.name));
  return survey;
}

function takeSurvey(
  { inputs, options, ...known }: OpenedRequest,
  { results, streamed }: Ingested,
): { survey: Survey; runs: Run[] } {
  const { pieces, points, classes, hasGround, classesLeftOut, warnings } = accountFor(
    inputs,
    results,
    classChoiceOf(options),
  );
  const runs = pieces.flatMap((piece) => piece.runs);
  const { bounds, zRange } = extentOf(runs);
  const survey = {
    points,
    classes,
    classesLeftOut,
    columns: columnsUsedBy(inputs),
    bounds,
    zRange,
    crs: known.crs,
    frame: null,
    streamed,
    warnings: [...known.warnings, ...warnings, ...lidarWarnings(options, points.skipped, hasGround)],
  };
  return { survey, runs };
}
