// Most of the time here is spent waiting for locks to lapse, so the tests run side by side.
import { readdirSync, readFileSync, readlinkSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { fit } from '../../src/index.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { otherInstallation, startCluster, surfaceFiles, until } from '../support/cluster.js';
import { asText, filesUnder, freshPath, write } from '../support/files.js';
import { batchOf } from '../support/surface.js';

vi.setConfig({ maxConcurrency: 10 });

const OPTIONS = { cell: 2, smoothing: 0.1, tileCells: 16 };
const FLAGS = ['--cell', 2, '--smoothing', 0.1, '--tile-cells', 16];
/** A tile of the finest level, under the survey. */
const TILE = '\\.12500_171875\\.';
const PARTS = 10;
const points = [...surveyPoints({ count: 400 })];
const input = freshPath('points');
const local = {};

beforeAll(async () => {
  for (let part = 0; part < PARTS; part++) {
    const text = asText(points.filter((_, i) => i % PARTS === part));
    write(join(input, part % 4 ? `${part}.xyz` : `${part}.xyz.gz`), part % 4 ? text : gzipSync(text));
  }
  const store = freshPath();
  local.result = await fit(input, store, { ...OPTIONS, workers: 1 });
  local.files = surfaceFiles(store);
});

/** Starts the usual job. `ends` checks that it gave what a local one does, and left nothing in Redis or the store. */
function startJob({ redis, keys }, { store = freshPath(), ...options } = {}) {
  const notices = [];
  const onProgress = ({ notice }) => notice && notices.push(notice);
  const result = fit(input, store, { ...OPTIONS, queue: redis.url, onProgress, ...options });
  result.catch(() => {});
  async function ends() {
    const { tasks, ...info } = await result;
    expect({ ...info, tasks: local.result.tasks }).toEqual(local.result);
    expect(tasks.run + tasks.reused).toBe(local.result.tasks.run);
    expect(surfaceFiles(store)).toEqual(local.files);
    expect(readdirSync(store)).toHaveLength(2);
    expect(await keys()).toEqual([]);
    return tasks;
  }
  return { store, result, notices, ends, says: (pattern) => until(() => notices.some((each) => pattern.test(each))) };
}

describe.concurrent('a job on a queue gives the same bits', () => {
  test('when a worker is killed in a task', async (context) => {
    const cluster = await startCluster(context);
    const doomed = await cluster.worker({ hold: TILE });
    const job = startJob(cluster);
    await doomed.says(/held/);
    doomed.child.kill('SIGKILL');
    await cluster.worker();
    await job.ends();
  });

  test('when a worker that was given up for dead goes on with its task', async (context) => {
    const cluster = await startCluster(context);
    const late = await cluster.worker({ hold: TILE });
    const job = startJob(cluster);
    await late.says(/held/);
    late.child.kill('SIGSTOP');
    // The point tree is written once every tile is.
    const other = await cluster.worker({ hold: '\\.0_0_0\\.' });
    await other.says(/held/);
    const tiles = filesUnder(job.store).filter((path) => /surface-\w+.\d+.\d+_\d+$/.test(path));
    const inodes = () => tiles.map((path) => statSync(path).ino);
    const before = inodes();
    expect(tiles).toContainEqual(expect.stringMatching(/0.12500_171875$/));

    late.release();
    late.child.kill('SIGCONT');
    // It exits only when its tasks are finished.
    late.child.kill('SIGTERM');
    expect(await late.ended).toMatchObject({ code: 130, stderr: expect.not.stringMatching(/failed/) });
    expect(inodes()).toEqual(before);
    other.release();
    await job.ends();
  });

  test('when Redis restarts, empty and then from an old snapshot', async (context) => {
    const cluster = await startCluster(context);
    const { redis } = cluster;
    const first = await cluster.worker({ hold: '\\.3-0-0\\.' });
    const job = startJob(cluster);
    await first.says(/held/);
    await redis.kill();
    await Promise.all([job.says(/Redis at .* cannot be reached.*Waiting up to/), first.says(/cannot be reached/)]);
    await redis.start();
    await first.says(/Redis is back/);
    await until(async () => (await cluster.tasks()).length === 4);
    // The coordinator soon clears a snapshot's tasks, so a mark shows that it was loaded.
    await redis.client.set('snapshot', 1);
    await redis.client.save();
    await redis.client.del('snapshot');
    expect((await cluster.tasks()).map(({ kind }) => kind)).toContain('read');

    first.child.kill('SIGTERM');
    await first.says(/Stopping/);
    first.release();
    const second = await cluster.worker({ hold: TILE });
    await second.says(/held/);
    await redis.kill();
    await redis.start();
    expect(await redis.client.del('snapshot')).toBe(1);
    second.release();
    await job.ends();
    expect(job.notices.at(-1)).toMatch(/Carrying on/);
  });

  test('when the coordinator is killed and run again', async (context) => {
    const cluster = await startCluster(context);
    const worker = await cluster.worker({ hold: TILE });
    const store = freshPath();
    const killed = cluster.run(['fit', input, '-o', store, ...FLAGS, '--queue', cluster.redis.url]);
    await worker.says(/held/);
    killed.child.kill('SIGKILL');
    await killed.ended;
    const orphans = (await cluster.tasks()).length;
    expect(orphans).toBeGreaterThan(0);

    // The held task outlives its coordinator, and runs beside its double.
    const job = startJob(cluster, { store });
    await until(async () => (await cluster.tasks()).length > orphans);
    worker.release();
    expect((await job.ends()).reused).toBeGreaterThan(PARTS);
  });

  test('when a task of an earlier run, which was given other points, ends late', async (context) => {
    const cluster = await startCluster(context);
    const [store, expected] = [freshPath(), freshPath()];
    const options = { ...OPTIONS, queue: cluster.redis.url };
    const [late, controller] = [await cluster.worker({ hold: '.' }), new AbortController()];
    const earlier = fit([batchOf(points.map(([x, y]) => [x, y, 0]))], store, { ...options, signal: controller.signal });
    await late.says(/held/);
    controller.abort();
    await expect(earlier).rejects.toMatchObject({ code: 'interrupted' });
    late.child.kill('SIGTERM');
    await late.says(/Stopping/);

    const other = await cluster.worker({ hold: 'trial' });
    const job = fit([batchOf(points)], store, options);
    await other.says(/held/);
    late.release();
    await late.ended;
    expect(filesUnder(store).filter((path) => /points.0-0/.test(path))).toHaveLength(2);
    other.release();
    expect(await job).toEqual(await fit([batchOf(points)], expected, { ...OPTIONS, workers: 1 }));
    expect(surfaceFiles(store)).toEqual(surfaceFiles(expected));
  });

  test('when every task runs twice at once, with tuning, cleaning, weights and longitudes', async (context) => {
    const { redis, queue, worker, keys } = await startCluster(context);
    const rows = points.map(([x, y, z], i) => [(x - 400_000) / 1e4, (y - 5_500_000) / 1e4, z + (i % 150 ? 0 : 9)]);
    const batch = batchOf([...rows, [0, 0, NaN], [80, 80, -1]]);
    batch.weight = batch.x.map((_, i) => 1 + (i % 3));
    const options = { clean: true, crs: 'EPSG:4326' };
    const [here, there] = [freshPath(), freshPath()];
    const [expected] = await Promise.all([fit([batch], here, { ...options, workers: 1 }), worker(), worker()]);

    const [monitor, doubled, kinds] = [await redis.client.monitor(), new Set(), new Set()];
    context.onTestFinished(() => monitor.on('error', () => {}).disconnect());
    let replies = 0;
    monitor.on('monitor', (_, [command, ...args]) => {
      if (command === 'publish' && args[0].includes(':replies:')) replies++;
      const data = args.find((arg) => arg.startsWith('{"version"') && arg.includes('"task"'));
      if (!data || doubled.has(data)) return;
      doubled.add(data);
      kinds.add(JSON.parse(data).kind);
      queue.add('double', JSON.parse(data), { lifo: true });
    });
    expect(await fit([batch], there, { ...options, queue: redis.url })).toEqual(expected);
    expect(surfaceFiles(there)).toEqual(surfaceFiles(here));
    expect([...kinds]).toEqual(
      expect.arrayContaining(['read', 'reframe', 'filter', 'crossValidate', 'fitSmall', 'overview']),
    );
    expect(replies).toBeGreaterThan(1.8 * expected.tasks.run);
    expect(await keys()).toEqual([]);
  });

  test('on workers that come late, with as many tasks out as they can take', async (context) => {
    const cluster = await startCluster(context);
    const job = startJob(cluster);
    await job.says(/No worker .* Start one with: tilefit worker --queue redis:\/\/127\.0\.0\.1:\d+ /);
    expect(await cluster.tasks()).toEqual([]);
    const workers = [];
    for (const out of [4, 8]) {
      workers.push(await cluster.worker({ hold: '.' }));
      await workers.at(-1).says(/held/);
      await until(async () => (await cluster.tasks()).length >= out);
      expect(await cluster.tasks()).toHaveLength(out);
    }
    for (const { release } of workers) release();
    await job.ends();
    if (process.platform !== 'linux') return;
    // A deleted file that is still open keeps its space on the disk. The ledger's are inherited from this process.
    const open = workers.flatMap(({ child }) =>
      readdirSync(`/proc/${child.pid}/fd`).map((file) => readlinkSync(`/proc/${child.pid}/fd/${file}`)),
    );
    expect(open.filter((path) => path.startsWith(job.store) && !path.includes('ledger'))).toEqual([]);
  });

  test('beside another job, and beside a worker of another version, which is refused', async (context) => {
    const cluster = await startCluster(context);
    const stranger = await cluster.worker({ main: otherInstallation({ version: '0.0.1' }), hold: '.' });
    const alone = startJob(cluster, { queueTimeout: 2 });
    await expect(alone.result).rejects.toThrow(/No worker of tilefit .* Gave up after 2 s/);
    expect(alone.notices).toContainEqual(expect.stringMatching(/is refused: it runs tilefit 0\.0\.1, and this is/));
    await stranger.says(/has refused this worker, which is 0\.0\.1/);

    await cluster.worker();
    const jobs = [startJob(cluster, { store: alone.store }), startJob(cluster)];
    await Promise.all(jobs.map(({ result }) => result));
    for (const job of jobs) await job.ends();
    expect(stranger.output.stdout).toBe('');
  });

  test('after a worker with the wrong root, an abort and damage', async (context) => {
    const cluster = await startCluster(context);
    const store = freshPath();
    // Its root is the current folder, which has the store and not the input.
    const narrow = await cluster.worker({ flags: [], cwd: join(store, '..') });
    await expect(startJob(cluster, { store }).result).rejects.toMatchObject({
      code: 'system',
      message: expect.stringMatching(/The worker on .* failed: .*\.xyz is outside the worker's --root/),
    });
    narrow.child.kill('SIGINT');
    expect((await narrow.ended).code).toBe(130);

    const worker = await cluster.worker({ flags: ['--root', input, '--root', join(store, '..')], hold: '\\.9-0-0\\.' });
    const controller = new AbortController();
    const aborted = startJob(cluster, { store, signal: controller.signal });
    await worker.says(/held/);
    controller.abort();
    await expect(aborted.result).rejects.toMatchObject({ code: 'interrupted' });
    expect(await cluster.keys()).toEqual([]);
    worker.release();

    // This is found by a worker, as the coordinator reads no tiles.
    const onProgress = ({ phase }) => {
      if (phase !== 'assess') return;
      for (const path of filesUnder(store)) if (/surface-\w+.0.\d+_\d+$/.test(path)) rmSync(path);
    };
    await expect(startJob(cluster, { store, onProgress }).result).rejects.toMatchObject({ code: 'damaged' });
    await startJob(cluster, { store }).ends();
  });

  test('with a password, which is never shown or stored', async (context) => {
    const password = 'open@ sesame/77';
    const { redis, run, worker } = await startCluster(context, password);
    const withPassword = (text) => redis.url.replace('//', `//default:${encodeURIComponent(text)}@`) + '/3';
    const held = await worker({ url: withPassword(password), hold: TILE });
    const store = freshPath();
    const args = ['fit', input, '-o', store, ...FLAGS, '--queue'];
    const wrong = await run([...args, withPassword('sesame')]).ended;
    expect(wrong).toMatchObject({ code: 1, stderr: expect.stringMatching(/\/3 wants another user or password/) });

    const first = run([...args, withPassword(password)]);
    await held.says(/held/);
    first.child.kill('SIGINT');
    expect((await first.ended).code).toBe(130);
    const unfinished = filesUnder(store).map((path) => readFileSync(path, 'latin1'));
    held.release();
    const second = await run([...args, `${redis.url}/3`], { env: { TILEFIT_QUEUE_PASSWORD: password } }).ended;
    expect(second).toMatchObject({ code: 0, stderr: expect.stringMatching(/resuming after/) });
    expect(surfaceFiles(store)).toEqual(local.files);

    const manifest = readFileSync(join(store, 'tilefit.json'), 'utf8');
    const shown = [wrong, first.output, second, held.output].map(({ stdout, stderr }) => stdout + stderr);
    expect([...unfinished, manifest, ...shown].filter((text) => text.includes('sesame'))).toEqual([]);
  });
});
