// Replaces the command and the worker in dist/ with bundles. Loading some 300 modules one by one would take longer than
// fitting a small survey. The library stays as tsc wrote it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** Those that every job loads, and that are plain JavaScript. */
const BUNDLED = [
  'commander',
  'delaunator',
  'flatbush',
  'lru-cache',
  'msgpackr',
  'robust-predicates',
  'tinyqueue',
  'zod',
];

function noticeOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
}

export async function bundle() {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: ['dist/cli/main.js', 'dist/pipeline/worker.js'],
    outdir: 'dist',
    // At the depth of the modules in them, so that paths from import.meta.url still hold.
    chunkNames: 'chunks/[name]-[hash]',
    allowOverwrite: true,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !BUNDLED.includes(name)),
    // Without its native part, which speeds up only long strings.
    alias: { msgpackr: './node_modules/msgpackr/index.js' },
    // Commander is CommonJS.
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
    metafile: true,
    logLevel: 'warning',
  });
  const folders = new Set(Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/[^/]+/.exec(path) ?? []));
  writeFileSync('dist/chunks/LICENSES.txt', [...folders].sort().map(noticeOf).join('\n---\n\n'));
}
