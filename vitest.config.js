import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BUNDLED } from './test/support/bundled.js';

/** A part of each folder of src/, in under 30 seconds. */
const QUICK = ['unit/*', 'meshless/{kernels,library}', 'job/seams'];

/** Has src/ find its worker and its viewer in the tests' bundle. */
const bundledFiles = {
  name: 'bundled-files',
  transform(code, id) {
    if (!id.endsWith('src/system/installation.ts')) return undefined;
    return code.replace('import.meta.url', JSON.stringify(pathToFileURL(join(BUNDLED, 'chunks/installation.js'))));
  },
};

export default defineConfig(({ mode }) => ({
  plugins: [bundledFiles],
  test: {
    include: (mode === 'quick' ? QUICK : ['**/*']).map((name) => `test/${name}.test.js`),
    globalSetup: 'test/support/bundled.js',
    // The module graph does not show what only a worker, or the WebAssembly, uses.
    forceRerunTriggers: ['src/**/*.{task,as}.ts', 'src/cli/*.ts', 'tiles/*'].map((files) => `**/${files}`),
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
