import { join } from 'node:path';
import { bytesOf } from '../../files.js';
import { methodNamed } from '../../methods/index.js';
import type { Census, Model, Verdict } from '../../methods/method.js';
import { sharedPart, splitIntoFolds, type Trial } from '../../methods/trial/folds.js';
import { drawTrialSample, type TrialSample } from '../../methods/trial/sample.js';
import { draftFolder, scratchFolder, type JobPlace } from '../../store/layout.js';
import { writePack } from '../../store/pack.js';
import { packs, spillOf } from './context.js';

type SampleMeta = Omit<TrialSample, 'points'> & { stride: number };

const sampleFile = (place: JobPlace): string => join(scratchFolder(place), 'trial');

export async function drawSample(task: { place: JobPlace; census: Census; cell?: number }): Promise<object> {
  const { place, census, cell } = task;
  const { points, ...rest } = drawTrialSample(census, spillOf(place, undefined).points, cell);
  const meta: SampleMeta = { ...rest, stride: points.stride };
  await writePack(sampleFile(place), draftFolder(place.store), meta, [bytesOf(points.values)]);
  return {};
}

/** Weak, so that the folds go once tuning is over. */
let last: { path: string; trial: WeakRef<Trial> } | undefined;

/** With `isShared`, every method is tested at the same points. */
export function tryOut({
  place,
  candidate,
  isShared,
}: {
  place: JobPlace;
  candidate: Model;
  isShared?: boolean;
}): Verdict {
  const path = sampleFile(place);
  let trial = last?.path === path ? last.trial.deref() : undefined;
  if (!trial) {
    const pack = packs.open<SampleMeta>(path);
    const bytes = packs.read(pack, 0);
    const values = new Float64Array(bytes.buffer, 0, bytes.length / 8);
    trial = splitIntoFolds({ ...pack.meta, points: { values, stride: pack.meta.stride } });
    last = { path, trial: new WeakRef(trial) };
  }
  return methodNamed(candidate.method).tryOut(candidate, isShared ? sharedPart(trial) : trial);
}
