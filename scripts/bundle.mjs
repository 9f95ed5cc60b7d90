// Bundles what Node and the browser load for themselves: the command, the worker and the viewer. Loading some 300 modules
// one by one would take longer than fitting a small survey.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

/** Those that every job loads, and that are plain JavaScript. */
const BUNDLED = [
  'commander',
  'delaunator',
  'flatbush',
  'lru-cache',
  'msgpackr',
  'p-map',
  'robust-predicates',
  'tinyqueue',
  'zod',
];

function noticeOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
}

/** It ships with MapLibre's built files, so that it works offline. */
async function bundleViewer(folder) {
  const settings = { bundle: true, format: 'esm', external: ['./maplibre-gl.mjs'], logLevel: 'warning' };
  await build({ entryPoints: ['tiles/main.ts'], outdir: folder, ...settings });
  const maplibre = dirname(createRequire(import.meta.url).resolve('maplibre-gl/package.json'));
  for (const name of ['index.html', 'viewer.css']) copyFileSync(`tiles/${name}`, `${folder}/${name}`);
  copyFileSync(join(maplibre, 'LICENSE.txt'), `${folder}/maplibre-gl-LICENSE.txt`);
  for (const name of ['maplibre-gl.mjs', 'maplibre-gl-worker.mjs', 'maplibre-gl.css']) {
    const text = readFileSync(join(maplibre, 'dist', name), 'utf8');
    writeFileSync(`${folder}/${name}`, text.replace(/\n\/\/# sourceMappingURL=\S+\s*$/, '\n'));
  }
}

export async function bundle(outdir, moreEntries = []) {
  await bundleViewer(`${outdir}/viewer`);
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: ['src/cli/main.ts', 'src/steps/worker.ts', ...moreEntries],
    outdir,
    outbase: 'src',
    sourcemap: true,
    sourcesContent: false,
    // At the depth of the modules in them, so that paths from import.meta.url still hold.
    chunkNames: 'chunks/[name]-[hash]',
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
  writeFileSync(`${outdir}/chunks/LICENSES.txt`, [...folders].sort().map(noticeOf).join('\n---\n\n'));
}
