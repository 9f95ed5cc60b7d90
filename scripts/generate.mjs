// Writes the source files that are derived: the splines' stencils, the unrolled fit, and the WebAssembly binary.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digest, filesUnder, ROOT } from './stamps.mjs';

const STENCILS = 'src/numerics/bernstein/generated/stencils.ts';
const BINARY = 'src/wasm/generated/binary.ts';

/** Unless the file was last made from the same `sources`. */
async function derive(path, sources, make) {
  const stamp = `// ${digest(['package-lock.json', 'scripts/generate.mjs', ...sources])}\n`;
  if (existsSync(join(ROOT, path)) && readFileSync(join(ROOT, path), 'utf8').startsWith(stamp)) return;
  write(path, stamp + (await make()));
}

function write(path, text) {
  mkdirSync(dirname(join(ROOT, path)), { recursive: true });
  writeFileSync(join(ROOT, path), text);
}

async function compileRoutines() {
  const [{ default: asc }, { fitQuadSource }] = await Promise.all([
    import('assemblyscript/asc'),
    import('./fit-quad.mjs'),
  ]);
  write('src/wasm/window/generated/fit-quad.as.ts', fitQuadSource());
  let binary;
  const flags = [
    '-O3 --debug --noAssert --runtime stub --enable simd --use abort= --disableWarning --outFile routines.wasm',
    // Two pages are FIRST_FREE_BYTE in src/wasm/instance.ts.
    '--importMemory --zeroFilledMemory --initialMemory 2',
  ].flatMap((part) => part.split(' '));
  const { error, stderr } = await asc.main(['src/wasm/index.as.ts', '--baseDir', ROOT, ...flags], {
    writeFile: (_name, contents) => (binary = contents),
  });
  if (error) throw new Error(`The AssemblyScript does not compile:\n${stderr.toString()}`);
  // Inlined, so that it loads with no file access.
  return `export const WASM_BASE64: string = '${Buffer.from(binary).toString('base64')}';\n`;
}

export async function generate() {
  await derive(STENCILS, ['scripts/stencils.mjs'], async () => (await import('./stencils.mjs')).stencilSource());
  const routines = filesUnder('src/wasm').filter((path) => path.endsWith('.as.ts'));
  await derive(BINARY, ['scripts/fit-quad.mjs', ...routines], compileRoutines);
}
