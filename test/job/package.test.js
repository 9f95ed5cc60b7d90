// The package as npm packs it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../../scripts/stamps.mjs';
import { surveyPoints } from '../../scripts/survey.mjs';
import { startNode } from '../support/cli.js';
import { asText, filesUnder, fileWith, freshPath, write } from '../support/files.js';

const folder = freshPath('packed');
const installed = join(folder, 'package');
const input = fileWith(asText(surveyPoints({ count: 2000 })));

beforeAll(() => {
  mkdirSync(folder);
  const flags = ['--ignore-scripts', '--silent', '--pack-destination', folder];
  const tarball = execFileSync('npm', ['pack', ...flags], { cwd: ROOT, encoding: 'utf8' }).trim();
  execFileSync('tar', ['xzf', tarball], { cwd: folder });
  symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
});

test('the command fits and exports', async () => {
  const { bin } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const dem = freshPath('dem.tif');
  const { code, stderr } = await startNode([join(installed, bin.tilefit), 'fit', input, '--export', dem]).ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringMatching(/2,000 used/) });
  expect(readFileSync(dem).toString('latin1', 0, 3)).toBe('II*');
});

test('both libraries load by name, and the viewer is served', async () => {
  const program = join(installed, 'program.mjs');
  write(
    program,
    `import { createTileHandler, fit } from 'tilefit';
    import { rbf } from 'tilefit/meshless';
    const [input, store] = process.argv.slice(2);
    const { points } = await fit(input, store, { workers: 1 });
    const handler = await createTileHandler(store, { workers: 1 });
    const { status } = await handler.fetch(new Request('http://localhost/viewer/main.js'));
    await handler.close();
    console.log(points.used, status, typeof rbf);`,
  );
  expect(await startNode([program, input, freshPath()]).ended).toMatchObject({
    code: 0,
    stdout: '2000 200 function\n',
  });
});

test('every source map leads to files that are in the package', () => {
  const maps = filesUnder(join(installed, 'dist')).filter((path) => path.endsWith('.map'));
  const sources = maps.flatMap((path) =>
    JSON.parse(readFileSync(path, 'utf8')).sources.map((source) => join(dirname(path), source)),
  );
  expect(sources).toContain(join(installed, 'src/cli/main.ts'));
  expect(sources.filter((path) => !path.includes('node_modules') && !existsSync(path))).toEqual([]);
});
