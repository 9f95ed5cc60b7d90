import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';

const root = mkdtempSync(join(inject('scratch'), 'process-'));

export function removeFreshPaths() {
  for (const name of readdirSync(root)) rmSync(join(root, name), { recursive: true, force: true });
}

/** A path that does not exist yet, in a folder of its own. */
export function freshPath(name = 'store') {
  return join(mkdtempSync(join(root, 'case-')), name);
}

export function fileWith(content, name = 'points.xyz') {
  return write(freshPath(name), content);
}

export function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export const asText = (rows) => [...rows].map((row) => `${row.join(' ')}\n`).join('');

export function filesUnder(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
    .sort();
}

export const sizeOf = (folder) => filesUnder(folder).reduce((sum, path) => sum + statSync(path).size, 0);
export const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const snapshot = (folder) => filesUnder(folder).map((path) => [path, digest(readFileSync(path))]);
