// Builds dist/: generates the stencils and the unrolled kernel, compiles the kernels to WebAssembly, then the TypeScript and the viewer.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import asc from 'assemblyscript/asc';
import { bundle } from './bundle.mjs';
import { fitQuadSource } from './fit-quad.mjs';
import { BUILD_STAMP, ROOT, sourceDigest } from './stamps.mjs';
import { stencilSource } from './stencils.mjs';

const require = createRequire(import.meta.url);

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

async function compileKernels() {
  write('src/kernels/assembly/generated/fit-quad.ts', fitQuadSource());
  let binary;
  const flags = [
    '-O3 --debug --noAssert --runtime stub --enable simd --use abort= --disableWarning --outFile kernels.wasm',
    // Two pages are FIRST_FREE_BYTE in src/kernels/instance.ts.
    '--importMemory --zeroFilledMemory --initialMemory 2',
  ].flatMap((part) => part.split(' '));
  const { error, stderr } = await asc.main(['src/kernels/assembly/index.ts', ...flags], {
    writeFile: (_name, contents) => (binary = contents),
  });
  if (error) throw new Error(`The kernels do not compile:\n${stderr.toString()}`);
  // Inlined, so that the kernels load with no file access.
  const base64 = Buffer.from(binary).toString('base64');
  write('src/kernels/generated/wasm.ts', `export const WASM_BASE64: string = '${base64}';\n`);
}

function compileTypeScript(project) {
  const { status } = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', project], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(1);
}

/** The viewer ships with MapLibre's built files, so that it works offline. */
function copyViewerFiles() {
  const maplibre = dirname(require.resolve('maplibre-gl/package.json'));
  for (const name of ['index.html', 'viewer.css']) copyFileSync(`tiles/${name}`, `dist/viewer/${name}`);
  copyFileSync(join(maplibre, 'LICENSE.txt'), 'dist/viewer/maplibre-gl-LICENSE.txt');
  for (const name of ['maplibre-gl.mjs', 'maplibre-gl-worker.mjs', 'maplibre-gl.css']) {
    const text = readFileSync(join(maplibre, 'dist', name), 'utf8');
    write(`dist/viewer/${name}`, text.replace(/\n\/\/# sourceMappingURL=\S+\s*$/, '\n'));
  }
}

process.chdir(ROOT);
write('src/spline/generated/stencils.ts', stencilSource());
await compileKernels();
rmSync('dist', { recursive: true, force: true });
compileTypeScript('.');
compileTypeScript('tiles');
copyViewerFiles();
await bundle();
chmodSync('dist/cli/main.js', 0o755);
write(BUILD_STAMP, sourceDigest());
