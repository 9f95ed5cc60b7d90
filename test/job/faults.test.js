import { appendFileSync, cpSync, existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { fit, verifyStore } from '../../src/index.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { start, tilefit } from '../support/cli.js';
import { asText, filesUnder, fileWith, freshPath } from '../support/files.js';
import { fingerprint } from '../support/surface.js';

const TEXT = asText(surveyPoints({ count: 3000 }));
const OPTIONS = { cell: 0.5, smoothing: 0.1, tileCells: 16, clean: true, workers: 1 };
const FLAGS = ['--cell', 0.5, '--smoothing', 0.1, '--tile-cells', 16, '--clean', '--workers', 1];
const input = fileWith(TEXT);
const clean = { store: freshPath() };

beforeAll(async () => {
  await fit(input, clean.store, OPTIONS);
  clean.bits = await fingerprint(clean.store);
});

async function withFault(fault, args) {
  const NODE_OPTIONS = `--import=${new URL('../support/inject.js', import.meta.url)}`;
  const { code, stderr } = await start(args, { env: { ...process.env, NODE_OPTIONS, FAULT: fault } }).ended;
  expect(code).toBe(1);
  return stderr.split('\n').filter((line) => line !== '' && !/^\w+ing +\d+%/.test(line));
}

const flip = (path) =>
  writeFileSync(
    path,
    readFileSync(path).map((byte, i) => (i % 97 === 30 ? byte ^ 4 : byte)),
  );
const LEVEL_0_TILE = '\\.50001_687501\\.';

test.each([
  ['a disk that fills while reading', 'ENOSPC \\.0-0-0\\.', /points.0-0-0: the disk is full/],
  ['a disk that fills while fitting', `ENOSPC ${LEVEL_0_TILE}`, /50001_687501: the disk is full.*same command again/],
  ['a read-only folder', 'EROFS tilefit\\.json', /tilefit\.json: the disk is read-only/],
  ['a worker that crashes', `crash ${LEVEL_0_TILE}`, /A worker died \(out of memory\)/],
  ['a worker that exits', `exit ${LEVEL_0_TILE}`, /the thread exited with code 3/],
])('%s gives one line, and a rerun the same bits', async (_, fault, message) => {
  const store = freshPath();
  expect(await withFault(fault, ['fit', input, '-o', store, ...FLAGS])).toEqual([expect.stringMatching(message)]);
  const { tasks } = await fit(input, store, OPTIONS);
  expect(tasks.reused > 20).toBe(fault.includes(LEVEL_0_TILE));
  expect(await fingerprint(store)).toBe(clean.bits);
  expect(filesUnder(store)).toHaveLength(filesUnder(clean.store).length);
});

test.each(['dem.tif', 'lines.geojson', 'tiles.pmtiles'])('a disk that fills leaves nothing of %s', async (name) => {
  const path = freshPath(name);
  expect(await withFault(`ENOSPC ${name}`, ['export', clean.store, path])).toEqual([
    `error: ${path}: the disk is full. Free some space and run the same command again.`,
  ]);
  expect(filesUnder(dirname(path))).toEqual([]);
});

test.each([
  ['is cut short', (path) => truncateSync(path, 5000)],
  ['grows', (path) => appendFileSync(path, '400001 5500001 0\n')],
  ['is rewritten', (path) => writeFileSync(path, TEXT.replace('4', '3'))],
  ['is deleted', rmSync],
])('an input that %s while it is read is named, and a rerun gives the same bits', async (_, change) => {
  const [path, store] = [fileWith(TEXT), freshPath()];
  const onProgress = ({ phase, done }) => phase === 'read' && done === 0 && change(path);
  await expect(fit(path, store, { ...OPTIONS, onProgress })).rejects.toThrow(
    `${path}: it changed while it was being read`,
  );
  writeFileSync(path, TEXT);
  await fit(path, store, OPTIONS);
  expect(await fingerprint(store)).toBe(clean.bits);
});

describe('damage', () => {
  function copyOfClean() {
    const store = freshPath();
    cpSync(clean.store, store, { recursive: true });
    return store;
  }

  test('to any file of a store is found', async () => {
    const store = copyOfClean();
    const files = filesUnder(store).filter((path) => !path.endsWith('.json'));
    expect(await verifyStore(store)).toMatchObject({ files: files.length, damage: [] });
    for (const path of files) {
      const bytes = readFileSync(path);
      flip(path);
      expect((await verifyStore(store)).damage).toEqual([expect.stringContaining(path)]);
      writeFileSync(path, bytes);
    }
  });

  test.each([/50001_687501$/, /tilefit\.json$/])(
    'to %s is reported by verify, and repaired by the same fit',
    async (pattern) => {
      const store = copyOfClean();
      const path = filesUnder(store).find((each) => pattern.test(each));
      flip(path);
      expect(await tilefit(['verify', store])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`${path}: the store is damaged`),
      });
      await fit(input, store, OPTIONS);
      expect(await fingerprint(store)).toBe(clean.bits);
      expect(await tilefit(['verify', store])).toMatchObject({ code: 0, stdout: expect.stringMatching(/is sound/) });
    },
  );

  test.each([/filtered.0_0_0-0$/, /surface-\w+.2.\d+_\d+$/, /ledger.MANIFEST/, /ledger.*\.log$/])(
    'to %s in a stopped job is repaired as it resumes',
    async (pattern) => {
      const store = freshPath();
      const controller = new AbortController();
      const onProgress = ({ phase, done, total }) => phase === 'fit' && done > 0.8 * total && controller.abort();
      await expect(fit(input, store, { ...OPTIONS, onProgress, signal: controller.signal })).rejects.toThrow(
        /Interrupted/,
      );
      flip(filesUnder(store).find((each) => pattern.test(each)));
      await fit(input, store, OPTIONS);
      expect(await fingerprint(store)).toBe(clean.bits);
      expect(existsSync(join(store, 'tilefit-work'))).toBe(false);
    },
  );
});

test('an export that would fill the disk is refused with the estimate', async () => {
  const { code, stderr } = await tilefit(['export', clean.store, freshPath('dem.xyz'), '--resolution', 0.0001]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/pixels would take about 3\.\d TB, and .* is free/)]);
});
