import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { exportSurface, fit, openSurface, readInfo } from '../../src/index.ts';
import { seededRandom, surveyPoints } from '../../scripts/survey.mjs';
import { start, startNode, tilefit } from '../support/cli.js';
import { asText, filesUnder, fileWith, freshPath, snapshot, write } from '../support/files.js';
import { fingerprint } from '../support/surface.js';

const KILLED_FIT = fileURLToPath(new URL('../support/killed-fit.js', import.meta.url));
const LOG_COMMITS = new URL('../support/log-commits.js', import.meta.url);
/** A second thread costs a small job more than it saves. */
const QUICKLY = { workers: 1 };
const small = () => fileWith(asText(surveyPoints({ count: 90 })));

/** Aborts a fit at the given report of a phase. */
async function interrupt(input, store, options, phase, report = 1) {
  const controller = new AbortController();
  let reports = 0;
  const onProgress = (progress) => progress.phase === phase && reports++ === report && controller.abort();
  const job = fit(input, store, { ...options, signal: controller.signal, onProgress });
  await expect(job).rejects.toMatchObject({ code: 'interrupted' });
}

describe('a job that is stopped', () => {
  const options = { tileCells: 32, workers: 2, clean: true, cell: 1.5, smoothing: 0.1 };
  const input = freshPath('points');
  const clean = { reports: { read: 0, rough: 0, clean: 0, tune: 0, bin: 0, fit: 0, assess: 0 } };

  beforeAll(async () => {
    const points = [...surveyPoints({ count: 40_000, layout: 'lake' })];
    for (let i = 0; i < points.length; i += 200) points[i][2] += 10;
    for (let part = 0; part < 8; part++) {
      const text = asText(points.slice(5000 * part, 5000 * (part + 1)));
      write(join(input, part % 4 ? `${part}.xyz` : `${part}.xyz.gz`), part % 4 ? text : gzipSync(text));
    }
    const store = freshPath();
    clean.result = await fit(input, store, { ...options, onProgress: ({ phase }) => clean.reports[phase]++ });
    clean.bits = await fingerprint(store);
    clean.files = filesUnder(store).length;
  });

  // One job is killed in each of its phases in turn, so that every run but the first is a resumption too.
  const random = seededRandom(20);
  const series = Object.entries({ 'the very start': 0, 'the very end': 1, 'the midst': undefined }).map(
    ([when, share], i) => ({
      when,
      kills: Object.keys(clean.reports).map((phase, j) => ({
        phase,
        share: share ?? random(),
        delay: Math.floor(25 * random()),
        // Each phase is killed both with one worker and with two.
        workers: (i + j) % 3 ? 1 : 2,
      })),
    }),
  );

  test.concurrent.each(series)('by SIGKILL at $when of each phase resumes to the same bits', async ({ kills }) => {
    const store = freshPath();
    const finished = [];
    let reports;
    for (const { phase, share, delay, workers } of kills) {
      const report = Math.round(share * (clean.reports[phase] - 1));
      const job = JSON.stringify({ input, store, options: { ...options, workers }, phase, report, delay });
      const killed = await startNode([`--import=${LOG_COMMITS}`, KILLED_FIT, job]).ended;
      expect(killed.signal, phase).toBe('SIGKILL');
      expect((await readInfo(store)).complete, phase).toBe(false);
      await expect(openSurface(store), phase).rejects.toThrow(/not finished/);

      const tasks = killed.stderr.split('\n').slice(0, -1);
      expect(
        tasks.filter((task) => finished.includes(task)),
        `tasks run again before ${phase}`,
      ).toEqual([]);
      finished.push(...tasks);
      reports = killed.stdout.trim().split('\n').length;
    }

    const { tasks, ...info } = await fit(input, store, { ...options, ...QUICKLY });
    expect(await fingerprint(store)).toBe(clean.bits);
    expect({ ...info, tasks: clean.result.tasks }).toEqual(clean.result);
    expect(filesUnder(store)).toHaveLength(clean.files);
    expect(finished.length).toBeGreaterThan(clean.result.tasks.run / 2);
    // Each report follows a finished task, apart from those that open the seven phases and close two of them.
    expect(tasks.reused).toBeGreaterThanOrEqual(Math.max(finished.length, reports - 9));
    expect(tasks.run + tasks.reused).toBe(clean.result.tasks.run);
  });

  test('by a signal, again and again, rewrites none of its finished tiles', async () => {
    const store = freshPath();
    for (const phase of ['read', 'bin']) await interrupt(input, store, options, phase);
    await interrupt(input, store, options, 'fit', clean.reports.fit >> 1);
    const tiles = filesUnder(store).filter((path) => /surface-.*\d_\d+$/.test(path));
    const stamps = () => tiles.map((path) => [statSync(path).ino, statSync(path).mtimeMs]);
    const before = stamps();
    await fit(input, store, { ...options, ...QUICKLY, overwrite: true });
    expect(tiles.length).toBeGreaterThan(5);
    expect(stamps()).toEqual(before);
    expect(await fingerprint(store)).toBe(clean.bits);
  });

  test('refuses other options until it is overwritten', async () => {
    const [input, store] = [small(), freshPath()];
    await interrupt(input, store, { ...options, ...QUICKLY }, 'fit');
    await expect(fit(input, store, { ...options, cell: 3 })).rejects.toThrow(/--cell was 1.5 and is now 3/);
    expect(await fit(input, store, { cell: 3, smoothing: 1, ...QUICKLY, overwrite: true })).toMatchObject({
      cell: 3,
      tasks: { reused: 0 },
    });
  });

  test('keeps the surface that it was to replace', async () => {
    const store = freshPath();
    await fit(small(), store, QUICKLY);
    const before = await fingerprint(store);
    await interrupt(input, store, { ...options, ...QUICKLY, overwrite: true }, 'fit');
    expect(await fingerprint(store)).toBe(before);
    expect((await fit(input, store, { ...options, ...QUICKLY })).tasks.reused).toBeGreaterThan(8);
    expect(await fingerprint(store)).toBe(clean.bits);
    expect(filesUnder(store)).toHaveLength(clean.files);
  });
});

describe('standard input', () => {
  // Few points on long lines, as it is bytes that make a piece.
  const text = asText(surveyPoints({ count: 10_000 })).replaceAll('\n', `${' '.repeat(1000)}\n`);

  test('stops on Ctrl-C, resumes when piped again, and must be the same', async () => {
    const store = freshPath();
    const args = ['fit', '-', '-o', store, '--cell', 4, '--smoothing', 1, '--workers', 1];
    const running = start(args);
    running.child.stdin.write(text.slice(0, 9e6));
    const runs = () => (existsSync(store) ? filesUnder(store).filter((path) => /points.0-\d/.test(path)) : []);
    await expect.poll(runs, { timeout: 60_000 }).toHaveLength(2);
    running.child.kill('SIGINT');
    expect(await running.ended).toMatchObject({
      code: 130,
      stderr: expect.stringMatching(/Run the same command again/),
    });

    const other = text.replace(/\d +\n/, '77\n');
    expect(await tilefit(args, other)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/input is not the same/),
    });
    expect((await tilefit(args, text)).stderr).toMatch(/resuming after 2 finished tasks/);
    const fromFile = freshPath();
    await fit(fileWith(text), fromFile, { cell: 4, smoothing: 1, ...QUICKLY });
    expect(await fingerprint(store)).toBe(await fingerprint(fromFile));
    expect((await tilefit(args, text)).stderr).toMatch(/already fitted/);
    expect((await tilefit(args, other)).code).toBe(1);
  });
});

describe('a finished job', () => {
  test('returns at once, and writes nothing', async () => {
    const [input, store] = [small(), freshPath()];
    const first = await fit(input, store);
    const before = snapshot(store);
    expect(await fit(input, store, { workers: 1, memory: '1GB' })).toEqual({ ...first, tasks: { run: 0, reused: 0 } });
    expect(snapshot(store)).toEqual(before);
    expect(readdirSync(store)).toEqual([expect.stringMatching(/^surface-/), 'tilefit.json']);
  });

  test('can be moved together with its input', async () => {
    const input = small();
    await fit(input, join(dirname(input), 'site'), QUICKLY);
    const moved = freshPath('moved');
    cpSync(dirname(input), moved, { recursive: true });
    utimesSync(join(moved, 'points.xyz'), 0, statSync(input).mtimeMs / 1000);
    expect((await fit(join(moved, 'points.xyz'), join(moved, 'site'))).tasks.run).toBe(0);
  });

  test('says what changed, and is replaced only by --overwrite, which spares other files', async () => {
    const [input, store] = [small(), freshPath()];
    await fit(input, store, { smoothing: 1, ...QUICKLY });
    await exportSurface(store, join(store, 'dem.tif'), QUICKLY);
    const before = snapshot(store);
    const refuses = (inputs, options, message) =>
      expect(fit(inputs, store, options)).rejects.toMatchObject({
        code: 'changed',
        message: expect.stringMatching(message),
      });
    await refuses(input, { crs: 'EPSG:32632' }, /--smoothing was 1 and is now not given; --crs was not given/);
    await refuses([input, small()], { smoothing: 1 }, /points\.xyz was added/);
    utimesSync(input, 1, 1);
    await refuses(input, { smoothing: 1 }, /points\.xyz was modified/);
    appendFileSync(input, '400001 5500001 300\n');
    await refuses(input, { smoothing: 1 }, /points\.xyz changed in size.*--overwrite/);
    await expect(fit(fileWith('x y z\n'), store, { overwrite: true, ...QUICKLY })).rejects.toThrow(/no points/);
    expect(snapshot(store)).toEqual(before);
    expect((await fit(input, store, { overwrite: true, ...QUICKLY })).points.used).toBe(91);
    expect(readdirSync(store)).toEqual(['dem.tif', expect.stringMatching(/^surface-/), 'tilefit.json']);
  });
});

test('a second writer is refused, in this process or another, and the first is unharmed', async () => {
  const [input, store] = [small(), freshPath()];
  let release;
  const released = new Promise((resolve) => (release = resolve));
  async function* slowly() {
    yield { x: [0, 1], y: [0, 0], z: [4, 4] };
    await released;
  }
  let isReading = false;
  const first = fit(slowly(), store, { onProgress: () => (isReading = true) });
  await expect.poll(() => isReading, { timeout: 60_000 }).toBe(true);
  await expect(fit(input, store, { overwrite: true })).rejects.toMatchObject({ code: 'busy' });
  const other = await tilefit(['fit', input, '-o', store, '--overwrite']);
  expect(other).toMatchObject({ code: 1, stderr: expect.stringMatching(/another tilefit is writing/) });
  release();
  expect((await first).zRange).toEqual([4, 4]);
});

test.each(['notes.txt', 'tilefit.json', '.hidden/file'])('a folder with only %s is never overwritten', async (name) => {
  const folder = freshPath();
  const path = write(join(folder, name), '{"mine": true}');
  await expect(fit(small(), folder, { overwrite: true })).rejects.toThrow(
    /is not a tilefit store, so it is left alone/,
  );
  await expect(fit(small(), path, { overwrite: true })).rejects.toThrow(/is not a tilefit store/);
  expect(filesUnder(folder).map((each) => readFileSync(each, 'utf8'))).toEqual(['{"mine": true}']);
});
