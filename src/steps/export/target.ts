// An export replaces the file of its name, so that file must be one that can be made again.
import { createReadStream, existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { refuse, TilefitError } from '../../core/errors.js';
import { flagOf } from '../../core/words.js';
import { readShapes, sourcesIn } from '../../readers/shapes/index.js';
import { textPieces } from '../../readers/text/stream.js';
import type { InputStamp, PendingJob, Request } from '../../store/job.js';
import { MANIFEST, STORE_MARKS, SURFACE_FOLDER, WORK } from '../../store/layout.js';
import { readRange, withFile } from '../../system/files.js';
import { destinationOf } from '../../system/roots.js';
import { chooseTargets, type Target } from '../../writers/choose.js';
import type { ExportSettings } from '../../writers/options.js';
import { describeShapes, SHAPE_OPTIONS, stampOfFile, type ShapeOption } from '../request.js';

/** `jobs` are those that the store holds, or is about to. */
export async function requireExpendable(
  path: string,
  store: string,
  jobs: (Pick<PendingJob, 'request' | 'survey'> | undefined)[],
): Promise<void> {
  const refusal = (what: string): TilefitError =>
    new TilefitError('usage', `${path} is ${what}, so it is left alone. Export to another name.`);
  if ([destinationOf(path), join(destinationOf(dirname(path)), basename(path))].some((real) => isInStore(real, store)))
    throw refusal("among a store's own files");
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  if (await holdsOtherLayers(path)) throw refusal('a GeoPackage with other layers than contours');
  for (const job of jobs) {
    if (!job) continue;
    const { request, survey } = job;
    if (isAmong(path, store, request.inputs) || (await wasStreamed(path, survey?.streamed)))
      throw refusal(`an input of ${store}`);
    for (const name of Object.keys(SHAPE_OPTIONS) as ShapeOption[]) {
      if (await holdsShapesOf(path, name, request)) throw refusal(`the ${flagOf(name)} of ${store}`);
    }
  }
}

function isInStore(real: string, store: string): boolean {
  for (let path = real; path !== dirname(path); path = dirname(path)) {
    const [folder, name] = [dirname(path), basename(path).toLowerCase()];
    if (name !== MANIFEST && name !== WORK && !SURFACE_FOLDER.test(name)) continue;
    if (folder === destinationOf(store) || STORE_MARKS.some((mark) => existsSync(join(folder, mark)))) return true;
  }
  return false;
}

/** By the file that each name leads to, or by size, date and checksum, as the store or the input may have been moved. */
function isAmong(path: string, store: string, inputs: InputStamp[]): boolean {
  const stats = statSync(path);
  const folders = [resolve(store), destinationOf(store)];
  return inputs.some(
    ({ name, size, modified, ends }) =>
      size !== undefined &&
      ((size === stats.size && modified === Math.floor(stats.mtimeMs) && ends === stampOfFile(path).ends) ||
        folders.some((folder) => isSameFile(path, resolve(folder, name)))),
  );
}

function isSameFile(a: string, b: string): boolean {
  try {
    const [ours, theirs] = [a, b].map((path) => statSync(path, { bigint: true }));
    // Some network disks number every file 0.
    if (ours.ino === 0n) return realpathSync.native(a) === realpathSync.native(b);
    return ours.dev === theirs.dev && ours.ino === theirs.ino;
  } catch {
    return false;
  }
}

/** Standard input has no name, but the file that it came from has its checksum. */
async function wasStreamed(path: string, streamed: number | undefined): Promise<boolean> {
  if (!streamed) return false;
  let checksum = 0;
  try {
    for await (const piece of textPieces(path, createReadStream(path), 2 ** 22)) checksum = crc32(piece, checksum);
  } catch {
    return false;
  }
  return checksum === streamed;
}

async function holdsShapesOf(path: string, name: ShapeOption, { options }: Request): Promise<boolean> {
  if (options[name] === undefined || isLargeExport(path)) return false;
  for (const source of await sourcesIn(path)) {
    const shapes = await readShapes(source, name, SHAPE_OPTIONS[name]).catch(() => undefined);
    if (shapes && describeShapes(name, shapes) === options[name]) return true;
  }
  return false;
}

/** Earlier contours would take long to read, only to be replaced. */
function isLargeExport(path: string): boolean {
  const head = withFile(path, (file) => readRange(file, 0, 4096)).toString('latin1');
  return statSync(path).size > 2 ** 26 && /^999\r\nContours|\n\{"type":"Feature","properties":\{"elevation"/.test(head);
}

/** A GeoPackage is often all of a project's data, and an export would replace every layer of it. */
async function holdsOtherLayers(path: string): Promise<boolean> {
  if (!/\.gpkg$/i.test(path)) return false;
  const { contentsOf } = await import('../../readers/geopackage/index.js');
  try {
    return contentsOf(path).some((layer) => layer !== 'contours');
  } catch {
    return false;
  }
}

/** Checks the exports that a fit is to end with, before it starts. */
export async function chooseExports(
  store: string,
  files: string[],
  settings: ExportSettings,
  hasFilter: boolean,
): Promise<Target[]> {
  if (files.length === 0) {
    const [idle] = Object.keys(settings);
    return idle ? refuse(`${flagOf(idle)} has no effect without --export. Leave it out.`) : [];
  }
  const targets = await chooseTargets(files, settings);
  for (const { path, settings: own } of targets) {
    requireWritable(path, store);
    if (resolve(path) === resolve(store))
      refuse(`${path} is both the store and an export. Leave out -o, or give it another name.`);
    if (own.layer === 'rejected' && !hasFilter)
      refuse(`${path} would hold the points that a filter sets aside. Add --clean, --ground or --top.`);
  }
  return targets;
}

/** `store` is a folder that is about to be made. */
export function requireWritable(path: string, store?: string): void {
  const isInStore = store !== undefined && resolve(dirname(path)) === resolve(store);
  if (!isInStore && !statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory()) {
    throw new TilefitError('system', `${path}: the folder ${dirname(path)} does not exist. Make it first.`);
  }
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new TilefitError('system', `${path} exists and is not a plain file. Choose another name.`);
  }
}
