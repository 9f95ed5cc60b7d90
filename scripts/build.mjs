// Builds dist/: the library as tsc writes it, with the command, the worker and the viewer as bundles.
import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundle } from './bundle.mjs';
import { generate } from './generate.mjs';
import { BUILD_STAMP, ROOT, sourceDigest } from './stamps.mjs';

process.chdir(ROOT);
await generate();
rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
if (spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status !== 0) process.exit(1);
await bundle('dist');
chmodSync('dist/cli/main.js', 0o755);
writeFileSync(BUILD_STAMP, sourceDigest());
