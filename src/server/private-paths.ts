import { dirname, resolve, sep } from 'node:path';
import type { Request } from '../store/job.js';

const FOLDERS = /(?<=^|[\s"'(])(?:[a-z]:)?(?:[\\/]+[^\s\\/]+)+[\\/](?=[^\s\\/])/gi;

/** A message that names files without the server's folders. Those of a job's inputs are known, and so may have spaces. */
export function withoutFolders(message: string, store?: string, request?: Request): string {
  const known = store === undefined ? [] : [store, ...(request?.inputs ?? []).map(({ name }) => resolve(store, name))];
  return [...new Set(known.map(dirname))]
    .filter((folder) => folder !== dirname(folder))
    .sort((a, b) => b.length - a.length)
    .reduce(
      (text, folder) =>
        text.replaceAll(folder + sep, (found, at: number) => (at === 0 || /[\s"'(]/.test(text[at - 1]) ? '' : found)),
      message,
    )
    .replace(FOLDERS, '');
}
