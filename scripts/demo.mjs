// What `npm start` runs: the commands a user would type, on a generated survey, in demo/.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { depthAt, groundAt, SIDE } from './landscape.mjs';
import { ROOT } from './stamps.mjs';
import { CRS, gaussian, seededRandom, SOUTH, WEST, writePoints } from './survey.mjs';

function tilefit(...args) {
  console.log(`\n$ tilefit ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, ['dist/cli/main.js', ...args], { stdio: 'inherit' });
  if (status !== 0 && !(args[0] === 'serve' && status === 130)) process.exit(status ?? 1);
}

function* survey(count) {
  const random = seededRandom(1);
  for (let i = 0; i < count; i++) {
    const [x, y] = [SIDE * random(), SIDE * random()];
    yield [WEST + x, SOUTH + y, groundAt(x, y) + depthAt(x, y) + 0.05 * gaussian(random)];
  }
}

process.chdir(ROOT);
mkdirSync('demo', { recursive: true });
if (!existsSync('demo/valley.xyz')) {
  console.log('Generating a million points in demo/valley.xyz');
  writePoints('demo/.survey.partial', survey(1e6));
  renameSync('demo/.survey.partial', 'demo/valley.xyz');
}
tilefit('fit', 'demo/valley.xyz', '-o', 'demo/valley', '--crs', CRS, '--overwrite');
tilefit('export', 'demo/valley', 'demo/dem.tif');
tilefit('export', 'demo/valley', 'demo/hillshade.png');
console.log('\nOpen demo/hillshade.png to look at the surface, or demo/dem.tif in a GIS.');
if (process.stdout.isTTY && !process.argv.includes('--no-serve')) {
  // Ctrl-C is for the server, and ending it is no failure.
  process.on('SIGINT', () => {});
  tilefit('serve', 'demo/valley', '--cors', 'none');
}
