import { join } from 'node:path';
import { pointsOf, type Columns } from '../../core/points.js';
import { sharedPart, splitIntoFolds, type Trial } from '../../methods/cross-validation/folds.js';
import { drawTrialSample, type TrialSample } from '../../methods/cross-validation/sample.js';
import { methodNamed } from '../../methods/index.js';
import type { HeldOut, Model, PointStats, ScoredModel } from '../../methods/model.js';
import { draftFolder, scratchFolder, type JobFolders } from '../../store/layout.js';
import { writePack } from '../../store/pack.js';
import { bytesOf } from '../../system/files.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { packs, spillOf } from '../task-files.js';

type SampleMeta = Omit<TrialSample, 'points'> & { columns: Columns };

const sampleFile = (folders: JobFolders): string => join(scratchFolder(folders), 'trial');

export async function drawSample(task: { folders: JobFolders; stats: PointStats; cell?: number }): Promise<object> {
  const { folders, stats, cell } = task;
  const { points, ...rest } = withWorkspace((workspace) =>
    drawTrialSample(stats, spillOf(workspace, folders).points, cell),
  );
  const meta: SampleMeta = { ...rest, columns: points.columns };
  await writePack(sampleFile(folders), draftFolder(folders.store), meta, [bytesOf(points.values)]);
  return {};
}

/** Weak, so that the folds go once tuning is over. */
let last: { path: string; trial: WeakRef<Trial> } | undefined;

/** With `isShared`, every method is tested at the same points. With `name`, some of the test points are kept under it. */
export async function crossValidate(task: {
  folders: JobFolders;
  candidate: Model;
  isShared?: boolean;
  name?: string;
}): Promise<ScoredModel> {
  const { folders, candidate, isShared, name } = task;
  const { heldOut, ...scored } = withWorkspace((workspace) => {
    const trial = trialIn(workspace, sampleFile(folders));
    return methodNamed(candidate.method).crossValidate(workspace, candidate, isShared ? sharedPart(trial) : trial);
  });
  if (!name || typeof heldOut !== 'object') return scored;
  await writePack(`${sampleFile(folders)}-${name}`, draftFolder(folders.store), null, heldOut.map(bytesOf));
  return { ...scored, heldOut: name };
}

/** Those that a trial kept, and the side of its patches. */
export function readHeldOut(folders: JobFolders, name: string): { heldOut: HeldOut; patchSide: number } {
  const pack = packs.open(`${sampleFile(folders)}-${name}`);
  const [alone, inPatches] = [0, 1].map((part) => new Float64Array(packs.read(pack, part).slice().buffer));
  return { heldOut: [alone, inPatches], patchSide: packs.open<SampleMeta>(sampleFile(folders)).meta.patchSide };
}

function trialIn(workspace: Workspace, path: string): Trial {
  const known = last?.path === path ? last.trial.deref() : undefined;
  if (known) return known;
  const pack = packs.open<SampleMeta>(path);
  const { buffer, length } = packs.read(pack, 0);
  const trial = splitIntoFolds(workspace, {
    ...pack.meta,
    points: pointsOf(new Float64Array(buffer, 0, length / 8), pack.meta.columns),
  });
  last = { path, trial: new WeakRef(trial) };
  return trial;
}
