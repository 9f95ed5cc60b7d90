// Builds dist/: generates the unrolled kernel, compiles the kernels to WebAssembly, then compiles the TypeScript.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import asc from 'assemblyscript/asc';
import { fitQuadSource } from './fit-quad.mjs';
import { BUILD_STAMP, ROOT, sourceDigest } from './stamps.mjs';

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

async function compileKernels() {
  write('src/kernels/assembly/generated/fit-quad.ts', fitQuadSource());
  let binary;
  const flags = '-O3 --debug --noAssert --runtime stub --enable simd --use abort= --outFile kernels.wasm'.split(' ');
  const { error, stderr } = await asc.main(['src/kernels/assembly/index.ts', ...flags], {
    writeFile: (_name, contents) => (binary = contents),
  });
  if (error) throw new Error(`The kernels do not compile:\n${stderr.toString()}`);
  // Inlined, so that the kernels load with no file access.
  const base64 = Buffer.from(binary).toString('base64');
  write('src/kernels/generated/wasm.ts', `export const WASM_BASE64: string = '${base64}';\n`);
}

process.chdir(ROOT);
await compileKernels();
rmSync('dist', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
chmodSync('dist/cli/main.js', 0o755);
write(BUILD_STAMP, sourceDigest());
