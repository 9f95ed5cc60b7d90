import { existsSync, readFileSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { explain, systemCode, TilefitError } from '../errors.js';
import { AtomicFile } from '../files.js';
import type { Bounds } from '../geometry/bounds.js';
import type { Crs } from '../geometry/crs.js';
import type { Frame } from '../geometry/frame.js';
import type { Model } from '../methods/method.js';
import type { CrossValidation } from '../methods/trial/folds.js';
import { draftFolder, manifestPath, MANIFEST, workFolder } from './layout.js';
import { damaged } from './pack.js';

const FORMAT = 'tilefit-store';
export const FORMAT_VERSION = 1;

/** An input as it was when the job began. A stream has only its name. */
export interface InputStamp {
  /** A file's path from the store, so that the two can be moved together. */
  name: string;
  size?: number;
  modified?: number;
  /** A checksum of the file's first and last bytes. */
  ends?: number;
}

/** What was asked for. Only the same request may continue a job. */
export interface Request {
  inputs: InputStamp[];
  options: Record<string, unknown>;
}

/** What reading the inputs showed. */
export interface Survey {
  points: { read: number; used: number; skipped: Record<string, number> };
  /** Which lidar classes were used, in words. Null with no lidar input. */
  classes: string | null;
  bounds: Bounds;
  zRange: [number, number];
  crs: Crs | null;
  /** With a frame, everything else in the store is in its plane. */
  frame: Frame | null;
  /** A checksum of all that came from streams. */
  streamed: number;
  warnings: string[];
}

export interface PendingJob {
  id: string;
  request: Request;
  /** The largest tile, which must not change once tiles are recorded. */
  tileCells: number;
  survey?: Survey;
  model?: Model;
}

/** Where the surface has values. */
export interface Coverage {
  /** It has none outside this. */
  bounds: Bounds;
  /** `auto` keeps to the footprint. A number is the farthest that a value may be from a point. */
  maxGap: number | 'auto' | 'none';
  isClipped: boolean;
  /** The typical distance between points. */
  spacing: number;
}

export interface LargestResidual {
  x: number;
  y: number;
  residual: number;
}

export interface Quality {
  crossValidation: CrossValidation | null;
  /** Each point's z less the surface. */
  residuals: { mean: number; rms: number; largest: LargestResidual };
  surfaceRange: [number, number];
}

/** For choosing colours and shading. */
export interface Looks {
  /** The heights that cut the points into eighths, from the lowest to the highest. */
  heights: number[];
  /** The size of gradient that a tenth of the points' ground exceeds. */
  steepness: number;
}

/** What it takes to read a surface. */
export interface StoredSurface {
  id: string;
  model: Model;
  coverage: Coverage;
  survey: Pick<Survey, 'frame'>;
}

export interface FinishedJob extends Required<PendingJob> {
  coverage: Coverage;
  /** The number of stored blocks at each level, from the finest. */
  blocks: number[];
  /** What the method counted as it fitted. */
  tally?: number[];
  quality: Quality;
  looks: Looks;
}

/** A store keeps its finished surface until the job that replaces it is finished too. */
export interface Manifest {
  finished?: FinishedJob;
  pending?: PendingJob;
}

/** Undefined if the folder has none. */
export function readManifest(store: string): Manifest | undefined {
  const path = manifestPath(store);
  let file: { format?: unknown; version?: unknown; checksum?: unknown; jobs?: Manifest } | null;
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
  if (file.version !== FORMAT_VERSION || file.checksum !== crc32(JSON.stringify(file.jobs ?? null))) {
    throw damaged(path, 'it fails its checksum');
  }
  return file.jobs;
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

export function writeManifest(store: string, jobs: Manifest): Promise<void> {
  const manifest = { format: FORMAT, version: FORMAT_VERSION, checksum: crc32(JSON.stringify(jobs)), jobs };
  const file = new AtomicFile(manifestPath(store), draftFolder(store));
  file.append(Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`));
  return file.commit();
}
