// Digests that tell whether the installed packages and the build are current.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const BUILD_STAMP = join(ROOT, 'dist/.built');

export function digest(paths) {
  const hash = createHash('sha256');
  for (const path of paths) hash.update(path).update(readFileSync(join(ROOT, path)));
  return hash.digest('hex');
}

export function filesUnder(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => !path.includes('generated') && statSync(join(ROOT, path)).isFile())
    .sort();
}

export function sourceDigest() {
  return digest(['package-lock.json', 'tsconfig.json', ...['src', 'scripts', 'tiles'].flatMap(filesUnder)]);
}

export function isBuilt() {
  return existsSync(BUILD_STAMP) && readFileSync(BUILD_STAMP, 'utf8') === sourceDigest();
}

/** Whether each direct dependency is installed at its locked version. */
export function isInstalled() {
  const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));
  const { packages } = readJson('package-lock.json');
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(ROOT, manifest)) && readJson(manifest).version === packages[`node_modules/${name}`].version;
  });
}
