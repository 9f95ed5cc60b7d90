import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { ROOT } from './scripts/stamps.mjs';
import { BUNDLED } from './test/support/bundled.js';

/** A part of each folder of src/, in under 30 seconds. */
const QUICK = ['unit/*', 'meshless/{kernels,library}', 'job/seams'];

/** These start first, so that no core is left with one of them at the end. */
const LONG = /server.|job.(constraints|tuning|surface|spline|resume|queue|faults|manual)|meshless.methods|fuzz/;

class LongFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => LONG.test(b.moduleId) - LONG.test(a.moduleId));
  }
}

/** The cores are all busy, and memory is not short, so collect seldom and on the thread itself. */
const LAZY_COLLECTION = [
  '--min-semi-space-size=16',
  '--max-semi-space-size=32',
  '--single-threaded-gc',
  '--no-memory-reducer',
  '--no-flush-bytecode',
];

/** Has src/ find its worker and its viewer in the tests' bundle. */
const bundledFiles = {
  name: 'bundled-files',
  transform(code, id) {
    if (!id.endsWith('src/system/installation.ts')) return undefined;
    return code.replace('import.meta.url', JSON.stringify(pathToFileURL(join(BUNDLED, 'chunks/installation.js'))));
  },
};

const keptThreads = {
  name: 'kept-threads',
  enforce: 'pre',
  resolveId: (name, importer) =>
    name === 'tinypool' && importer.endsWith('src/engine/threads.ts')
      ? join(ROOT, 'test/support/kept-threads.js')
      : null,
};

export default defineConfig(({ mode }) => ({
  plugins: [bundledFiles, keptThreads],
  test: {
    include: (mode === 'quick' ? QUICK : ['**/*']).map((name) => `test/${name}.test.js`),
    globalSetup: 'test/support/bundled.js',
    setupFiles: 'test/support/each-file.js',
    // Files that share a process share its compiled code, and its threads.
    isolate: false,
    execArgv: LAZY_COLLECTION,
    sequence: { sequencer: LongFirst },
    // The module graph does not show what only a worker, or the WebAssembly, uses.
    forceRerunTriggers: ['src/**/*.{task,as}.ts', 'src/cli/*.ts', 'tiles/*'].map((files) => `**/${files}`),
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
