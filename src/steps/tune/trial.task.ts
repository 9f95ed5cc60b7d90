import { join } from 'node:path';
import { sharedPart, splitIntoFolds, type Trial } from '../../methods/cross-validation/folds.js';
import { drawTrialSample, type TrialSample } from '../../methods/cross-validation/sample.js';
import { methodNamed } from '../../methods/index.js';
import type { Model, PointStats, ScoredModel } from '../../methods/method.js';
import { draftFolder, scratchFolder, type JobFolders } from '../../store/layout.js';
import { writePack } from '../../store/pack.js';
import { bytesOf } from '../../system/files.js';
import { packs, spillOf } from '../task-files.js';

type SampleMeta = Omit<TrialSample, 'points'> & { stride: number };

const sampleFile = (folders: JobFolders): string => join(scratchFolder(folders), 'trial');

export async function drawSample(task: { folders: JobFolders; stats: PointStats; cell?: number }): Promise<object> {
  const { folders, stats, cell } = task;
  const { points, ...rest } = drawTrialSample(stats, spillOf(folders, undefined).points, cell);
  const meta: SampleMeta = { ...rest, stride: points.stride };
  await writePack(sampleFile(folders), draftFolder(folders.store), meta, [bytesOf(points.values)]);
  return {};
}

/** Weak, so that the folds go once tuning is over. */
let last: { path: string; trial: WeakRef<Trial> } | undefined;

/** With `isShared`, every method is tested at the same points. */
export function crossValidate({
  folders,
  candidate,
  isShared,
}: {
  folders: JobFolders;
  candidate: Model;
  isShared?: boolean;
}): ScoredModel {
  const path = sampleFile(folders);
  let trial = last?.path === path ? last.trial.deref() : undefined;
  if (!trial) {
    const pack = packs.open<SampleMeta>(path);
    const bytes = packs.read(pack, 0);
    const values = new Float64Array(bytes.buffer, 0, bytes.length / 8);
    trial = splitIntoFolds({ ...pack.meta, points: { values, stride: pack.meta.stride } });
    last = { path, trial: new WeakRef(trial) };
  }
  return methodNamed(candidate.method).crossValidate(candidate, isShared ? sharedPart(trial) : trial);
}
