import { existsSync, readFileSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { damaged, explain, systemCode, TilefitError } from '../core/errors.js';
import { AtomicFile } from '../system/files.js';
import { JOB } from './formats/job.js';
import type { FinishedJob, PendingJob } from './job.js';
import { draftFolder, MANIFEST, manifestPath, workFolder } from './layout.js';

const FORMAT = 'tilefit-store';
export const FORMAT_VERSION = 3;

/** A job of format 1 does not state its version. */
type StoredJobs = Partial<Record<'finished' | 'pending', { version?: number }>>;

/** A store keeps its finished surface until the job that replaces it is finished too. */
export interface Manifest {
  finished?: FinishedJob;
  pending?: PendingJob;
}

/** Undefined if the folder has none. */
export function readManifest(store: string): Manifest | undefined {
  const path = manifestPath(store);
  let file: { format?: unknown; version?: unknown; checksum?: unknown; jobs?: StoredJobs } | null;
  try {
    file = JSON.parse(readFileSync(path, 'utf8')) as typeof file;
  } catch (error) {
    if (error instanceof SyntaxError) throw damaged(path, 'it is not JSON');
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return undefined;
    throw explain(error, path);
  }
  if (file?.format !== FORMAT) return undefined;
  if (typeof file.version === 'number' && file.version > FORMAT_VERSION) {
    throw new TilefitError(
      'store',
      `${store}: the store has format version ${file.version}, and this tilefit reads up to ${FORMAT_VERSION}. Upgrade tilefit.`,
    );
  }
  const { jobs } = file;
  if (!jobs || file.version !== versionOf(jobs) || file.checksum !== crc32(JSON.stringify(jobs))) {
    throw damaged(path, 'it fails its checksum');
  }
  const [finished, pending] = [jobs.finished, jobs.pending].map((stored) => stored && JOB.read(stored));
  return { finished, pending };
}

/** That of its newest job, so that an older tilefit still opens a store that a newer one left as it was. */
function versionOf({ finished, pending }: StoredJobs): number {
  return Math.max(finished?.version ?? 1, pending?.version ?? 1);
}

export function requireManifest(store: string): Manifest {
  const manifest = readManifest(store) ?? (existsSync(workFolder(store)) ? {} : undefined);
  if (manifest) return manifest;
  const kind = statSync(store, { throwIfNoEntry: false });
  const fault = !kind ? 'no such folder' : `not a tilefit store (${kind.isDirectory() ? `no ${MANIFEST}` : 'a file'})`;
  throw new TilefitError('store', `${store}: ${fault}. Make a store with: tilefit fit <points> -o <store>`);
}

export function requireFinished(store: string): FinishedJob {
  const { finished } = requireManifest(store);
  if (finished) return finished;
  throw new TilefitError('store', `${store}: the fit is not finished. Run the same tilefit fit command to resume it.`);
}

export function writeManifest(store: string, { finished, pending }: Manifest): Promise<void> {
  const write = (job?: PendingJob) => job && (JOB.write(job as FinishedJob) as object);
  const jobs = { finished: write(finished), pending: write(pending) };
  const manifest = { format: FORMAT, version: versionOf(jobs), checksum: crc32(JSON.stringify(jobs)), jobs };
  const file = new AtomicFile(manifestPath(store), draftFolder(store));
  file.append(Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`));
  return file.commit();
}
