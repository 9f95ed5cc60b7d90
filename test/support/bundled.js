// Tests import src/ itself. Threads and child processes cannot load TypeScript, so they run a bundle of it, which takes
// under a second to make.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../scripts/stamps.mjs';

export const BUNDLED = join(ROOT, '.cache/bundled');

async function makeBundle() {
  const [{ generate }, { bundle }] = await Promise.all([
    import('../../scripts/generate.mjs'),
    import('../../scripts/bundle.mjs'),
  ]);
  await generate();
  rmSync(BUNDLED, { recursive: true, force: true });
  await bundle(BUNDLED, ['src/index.ts', 'src/engine/ledger.ts']);
}

/** Vitest calls this once, before any test. */
export async function setup(project) {
  await makeBundle();
  project.onTestsRerun(makeBundle);
  const scratch = mkdtempSync(join(tmpdir(), 'tilefit-test-'));
  project.provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
