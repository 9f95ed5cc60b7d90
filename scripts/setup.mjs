// Installs and builds whatever is missing or out of date. It may import nothing but Node itself.
import { spawnSync } from 'node:child_process';
import { isBuilt, isInstalled, ROOT } from './stamps.mjs';

function run(command) {
  const { status } = spawnSync(command, { cwd: ROOT, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstalled()) run('npm ci --include=dev --no-audit --no-fund');
if (!isBuilt()) run('node scripts/build.mjs');
