// What `npm start` runs: the commands a user would type, on a generated survey, in demo/.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { ROOT } from './stamps.mjs';
import { CRS, writeSurvey } from './survey.mjs';

function tilefit(...args) {
  console.log(`\n$ tilefit ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, ['dist/cli/main.js', ...args], { stdio: 'inherit' });
  if (status !== 0 && !(args[0] === 'serve' && status === 130)) process.exit(status ?? 1);
}

process.chdir(ROOT);
mkdirSync('demo', { recursive: true });
if (!existsSync('demo/survey.xyz')) {
  console.log('Generating a million points in demo/survey.xyz');
  writeSurvey('demo/.survey.partial', { count: 1e6 });
  renameSync('demo/.survey.partial', 'demo/survey.xyz');
}
tilefit('fit', 'demo/survey.xyz', '-o', 'demo/site', '--crs', CRS, '--overwrite');
tilefit('export', 'demo/site', 'demo/dem.tif');
tilefit('export', 'demo/site', 'demo/hillshade.png');
console.log('\nOpen demo/hillshade.png to look at the surface, or demo/dem.tif in a GIS.');
if (process.stdout.isTTY) {
  // Ctrl-C is for the server, and ending it is no failure.
  process.on('SIGINT', () => {});
  tilefit('serve', 'demo/site', '--cors', 'none');
}
