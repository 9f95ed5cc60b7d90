// What a running job tells other processes, which cannot open its ledger. Both files are scratch, and only hints: they are
// not synced, and one that is missing, torn or from another tilefit is as none.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Points } from '../core/points.js';
import type { Progress } from '../core/progress.js';
import type { Model } from '../methods/model.js';
import { bytesOf } from '../system/files.js';
import { VERSION } from '../system/installation.js';
import { decodeRecord, encodeRecord } from '../system/records.js';
import type { Coverage, Shaping, Survey } from './job.js';
import { scratchFolder, type JobFolders } from './layout.js';

/** A living job writes its heartbeat at least this often. */
export const HEARTBEAT_MILLISECONDS = 1000;

export interface Heartbeat {
  time: number;
  progress: Omit<Progress, 'notice'>;
  /** The job has ended of its own accord. One that is killed just falls silent. */
  isStopped: boolean;
  /** That of its snapshot, if it has one. */
  stage?: number;
}

/** The levels that are on disk, down to `level`. */
export interface FittedLevels {
  model: Model;
  level: number;
  coverage: Coverage;
  shaping: Shaping;
  hasFootprint: boolean;
}

/** What there is to show so far. */
export interface Snapshot {
  /** It rises as the job goes on, also across a resumption. */
  stage: number;
  survey: Survey;
  /** In the plane, and not stretched. The spacings are those of all the points. */
  sample: Points;
  spacings: number[];
  levels?: FittedLevels;
}

interface LiveFiles {
  heartbeat: Heartbeat;
  snapshot: Snapshot;
}

/** Whether it was written. No job should fail for want of being watched. */
export function writeLive<Name extends keyof LiveFiles>(
  folders: JobFolders,
  name: Name,
  content: LiveFiles[Name],
): boolean {
  const path = join(scratchFolder(folders), name);
  const record = encodeRecord(content);
  try {
    writeFileSync(`${path}.next`, Buffer.concat([sealOf(record), record]));
    renameSync(`${path}.next`, path);
    return true;
  } catch {
    return false;
  }
}

export function readLive<Name extends keyof LiveFiles>(folders: JobFolders, name: Name): LiveFiles[Name] | undefined {
  try {
    const bytes = readFileSync(join(scratchFolder(folders), name));
    const record = bytes.subarray(4);
    return bytes.subarray(0, 4).equals(sealOf(record)) ? (decodeRecord(record) as LiveFiles[Name]) : undefined;
  } catch {
    return undefined;
  }
}

const sealOf = (record: Uint8Array): Uint8Array => bytesOf(Uint32Array.of(crc32(record, crc32(VERSION))));

/** The spacing of the sample alone, given that of all the points. */
export function spacingOfSample({ survey, sample }: Pick<Snapshot, 'survey' | 'sample'>, spacing: number): number {
  return spacing * Math.sqrt((survey.points.used * sample.stride) / sample.values.length);
}
