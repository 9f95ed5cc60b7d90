// Keeps a queue's worker to the folders that it was given.
import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { explain, systemCode, TilefitError } from '../core/errors.js';
import { excerpt, listed } from '../core/words.js';

/** Where a path leads once every link is followed, even if nothing is there yet. */
export function destinationOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (systemCode(error) !== 'ENOENT' || dirname(path) === path) throw explain(error);
  }
  const folder = destinationOf(dirname(path));
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return join(folder, basename(path));
  const target = readlinkSync(path);
  return destinationOf(isAbsolute(target) ? target : `${folder}${sep}${target}`);
}

/** `roots` are real paths. */
export function requireUnder(roots: readonly string[], path: string): void {
  const real = destinationOf(path);
  const ways = roots.map((root) => relative(root, real));
  if (ways.some((way) => way.split(sep)[0] !== '..' && !isAbsolute(way))) return;
  throw new TilefitError(
    'system',
    `${excerpt(path, 300)} ${real === path ? 'is' : 'leads'} outside the worker's --root (${listed([...roots])}). ` +
      'Start the worker with a --root that holds it.',
  );
}
