import { existsSync, mkdirSync, readFileSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../src/methods/index.ts';
import { Meter } from '../../src/cli/meter.ts';
import { fit, startWorker } from '../../src/index.ts';
import { threadExecutor } from '../../src/engine/executor.ts';
import { checkTask } from '../../src/steps/check-task.ts';
import { Patience } from '../../src/engine/queue/patience.ts';
import { decode, encode } from '../../src/engine/queue/protocol.ts';
import { VERSION } from '../../src/system/installation.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { start, startNode, tilefit } from '../support/cli.js';
import { otherInstallation, SHARED, startCluster } from '../support/cluster.js';
import { asText, filesUnder, fileWith, freshPath, write } from '../support/files.js';
import { freePort } from '../support/redis.js';

const input = fileWith(asText(surveyPoints({ count: 90 })));

test('every value of a task comes through the queue as it was', () => {
  const numbers = [-0, NaN, Infinity, -Infinity, 5e-324, 0.1 + 0.2, 2 ** 53];
  const value = { numbers, absent: undefined, none: null, part: Float64Array.from([1, ...numbers]).subarray(1) };
  expect(decode(encode(value))).toStrictEqual(value);
});

describe("a worker's check", () => {
  const root = realpathSync(dirname(freshPath()));
  const outside = realpathSync(fileWith(new Uint8Array(Float64Array.of(1, 2, 3, 1).buffer)));
  const folders = { store: join(root, 'site'), id: '0123456789ab' };
  const scratch = join(folders.store, 'tilefit-work', folders.id);
  const path = write(join(root, 'points'), readFileSync(outside));
  for (const folder of [join(scratch, 'points'), join(scratch, '../drafts')]) mkdirSync(folder, { recursive: true });
  const link = (target, at) => (symlinkSync(target, at), at);
  link(outside, join(scratch, 'points/linked'));
  link(dirname(outside), join(scratch, 'points-bins-2'));

  const piece = { reader: 'batches', name: '../the user’s/name', path, start: 0, end: 32 };
  const task = { folders, name: '0-0', piece, isWeighted: false, values: {} };
  const reading = (other) => ({ piece: { ...piece, path: other } });
  const check = (changes, envelope) =>
    checkTask({ version: VERSION, kind: 'read', task: encode({ ...task, ...changes }), ...envelope }, [root]);
  const cycle = {};
  cycle.again = cycle;

  test('passes a task, fields that it does not know, and links that stay inside', () => {
    const changes = {
      model: { kernel: 'thin-plate', knots: new Float32Array(2), radii: new Map([[0, 1]]) },
      ...reading(link(path, `${path}2`)),
    };
    expect(check(changes)).toEqual({ kind: 'read', task: { ...task, ...changes } });
  });

  test.each([
    [{ version: '0.0.1' }, /it is for tilefit 0\.0\.1/],
    [{ kind: 'constructor' }, /"constructor" is no kind of task/],
    [{ task: 'AAAA' }, /cannot decode it/],
    [{ task: encode(null) }, /folders\.store is not valid/],
  ])('refuses an envelope with %o', (envelope, message) => expect(() => check({}, envelope)).toThrow(message));

  test.each([
    ['an input outside', reading(outside), /is outside the worker's --root/],
    ['a folder whose name starts as the root does', reading(`${root}-2/points`), /is outside/],
    ['a link that leads out', reading(link(outside, join(root, 'out'))), /leads outside/],
    ['a link to nothing that leads out', reading(link('../nothing', join(root, 'dangling'))), /leads outside/],
    ['a path that climbs', reading(`${root}/site/../points`), /piece\.path is not a full path/],
    ['a relative path', reading('points'), /piece\.path is not a full path/],
    ['a store outside', { folders: { ...folders, store: dirname(outside) } }, /is outside/],
    ['a store that is not mounted', { folders: { ...folders, store: join(root, 'other') } }, /holds no such job/],
    ['an id that climbs', { folders: { ...folders, id: '../../..' } }, /folders\.id is not valid/],
    ['an unknown variant', { folders: { ...folders, variant: 'third' } }, /folders\.variant is not valid/],
    ['a name that climbs', { name: '../../tilefit.json' }, /task\.name is not a plain name/],
    ['a name that only prints as one', { name: /../ }, /task\.name is not plain data/],
    ['a run that climbs', { runs: [{ name: '..' }] }, /runs\.0\.name is not a plain name/],
    ['a run that is a link', { run: { name: 'linked' } }, /leads outside/],
    ['a level whose folder is a link', { source: 2 }, /leads outside/],
    ['a level that is text', { tile: { level: '..', column: 0, row: 0 } }, /tile\.level is not valid/],
    ['a quadrant that is not whole', { quadrant: [0, NaN, 0] }, /quadrant\.1 is not valid/],
    ['a path in a new field', { model: { path: outside } }, /is outside/],
    ['a path under a new name', { model: { cache: outside } }, /model\.cache is not a plain name/],
    ['a cycle', { cycle }, /is not plain data/],
  ])('refuses %s', (_, changes, message) => expect(() => check(changes)).toThrow(message));

  describe('is backed by its threads, which', () => {
    const threads = threadExecutor(1, [root]);
    afterAll(() => threads.close());

    test('neither read nor write outside', async () => {
      await expect(threads.run('read', { ...task, ...reading(outside) })).rejects.toThrow(/is outside/);
      await expect(threads.run('read', { ...task, name: '../points-bins-2/run' })).rejects.toThrow(/leads outside/);
      expect(filesUnder(dirname(outside))).toEqual([outside]);
    });

    test('leave a file that is already right, and replace one that is not', async () => {
      const { runs } = await threads.run('read', task);
      const run = join(scratch, 'points', runs[0].name);
      const [bytes, { ino }] = [readFileSync(run), statSync(run)];
      await threads.run('read', task);
      expect(statSync(run).ino).toBe(ino);
      write(run, bytes.subarray(0, -1));
      await threads.run('read', task);
      expect(readFileSync(run)).toEqual(bytes);
      expect(filesUnder(join(scratch, '../drafts'))).toEqual([]);
    });
  });
});

describe('bad usage', async () => {
  const queue = `redis://127.0.0.1:${await freePort()}`;
  const secret = queue.replace('//', '//:sesame@');

  test.each([
    [{ queue, workers: 2 }, /--workers has no effect with --queue/],
    [{ queue, memory: '1GB' }, /--memory has no effect with --queue/],
    [{ queueTimeout: 5 }, /--queue-timeout has no effect without --queue/],
    [{ queue: secret.replace('redis', 'http') }, /--queue must be a URL/],
    [{ queue: secret.replace('sesame', 'sesame/%') }, /--queue must be a URL/],
    [{ queue: `${queue}?password=sesame` }, /--queue must be a URL/],
    [{ queue: secret }, /Redis at redis:\/\/127\.0\.0\.1:\d+ cannot be reached \(ECONNREFUSED\)\. Start it/],
  ])('of fit is refused before the store is made, and shows no password: %#', async (options, message) => {
    const store = freshPath();
    const error = await fit(input, store, options).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(inspect(error, { depth: null })).not.toContain('sesame');
    expect(existsSync(store)).toBe(false);
  });

  test.each([
    [{}, /--queue must be a URL/],
    [{ queue, root: input }, /--root .* is not a folder/],
    [{ queue, root: [] }, /--root must be one or more folders/],
    [{ queue, memory: '10MB' }, /--memory is too small/],
    [{ queue }, /cannot be reached \(ECONNREFUSED\)/],
  ])('of a worker is refused: %#', (options, message) => expect(startWorker(options)).rejects.toThrow(message));

  test('shows no password that is typed in the wrong place', async () => {
    const commands = [
      ['worker', `--queu=${secret}`],
      ['fit', secret, '-o', freshPath()],
    ];
    for (const { stderr } of await Promise.all(commands.map((args) => tilefit(args)))) {
      expect(stderr).toMatch(/redis:\/+\*\*\*@127/);
      expect(stderr).not.toContain('sesame');
    }
  });

  test('does not make the whole disk the root', async () => {
    expect(await start(['worker', '--queue', queue], { cwd: '/' }).ended).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/Give --root/),
    });
  });

  test('without the optional packages names them, and a local job needs none', async () => {
    const args = [otherInstallation({ absent: ['bullmq', 'ioredis'] }), 'fit', input, '-o', freshPath()];
    expect(await startNode([...args, '--queue', queue]).ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/npm install bullmq@6 ioredis@6/),
    });
    expect((await startNode([...args, '--workers', 1]).ended).code).toBe(0);
  });
});

test('a long wait is shown again and again, and then ended', () => {
  const lines = [];
  const meter = new Meter({ write: (text) => lines.push(text) });
  const patience = new Patience(70, (notice) => meter.show({ phase: 'fit', done: 0, unit: 'points', notice }));
  const wait = (seconds, lack) => Array.from({ length: seconds }, () => patience.wait(lack, 3));
  wait(31, 'No worker.');
  wait(60);
  expect(lines).toEqual([
    'No worker. Waiting up to 68 s more.\n',
    'No worker. Waiting up to 40 s more.\n',
    expect.stringMatching(/Carrying on/),
    expect.stringMatching(/No task has finished for 60 s, with 3 tasks/),
  ]);
  wait(69, 'No Redis.');
  expect(() => wait(1, 'No Redis.')).toThrow('No Redis. Gave up after 70 s.');
});

describe.concurrent('on a queue', () => {
  async function withWorker(context) {
    const cluster = await startCluster(context);
    const notices = [];
    const onNotice = (notice) => notices.push(notice);
    const worker = await startWorker({ queue: cluster.redis.url, root: SHARED, workers: 1, onNotice });
    context.onTestFinished(() => worker.close());
    return { ...cluster, notices, options: { queue: cluster.redis.url, cell: 2, smoothing: 1 } };
  }

  test("every method's tasks pass the check", async (context) => {
    const { redis } = await withWorker(context);
    const few = fileWith(asText(surveyPoints({ count: 30 })));
    const methods = METHOD_NAMES;
    const fits = await Promise.all(methods.map((method) => fit(few, freshPath(), { method, queue: redis.url })));
    expect(fits).toMatchObject(methods.map((method) => ({ method, complete: true })));
  });

  test('a worker outlives what is no task, and bad input reads as it does locally', async (context) => {
    const { queue, notices, options } = await withWorker(context);
    await queue.add('junk', { task: 7 });
    const bad = fileWith(`${asText(surveyPoints({ count: 20_000 }))}${'9'.repeat(2 ** 21)}\n1 2 3\n`);
    const { code, message } = await fit(bad, freshPath(), { workers: 1 }).catch((error) => error);
    await expect(fit(bad, freshPath(), options)).rejects.toMatchObject({ code, message });
    expect(notices.slice(1)).toEqual([expect.stringMatching(/not a task/), `A task failed: ${message}`]);
  });

  test('a database that does not exist, and a Redis that is full, are named', async (context) => {
    const { redis, options } = await withWorker(context);
    await expect(fit(input, freshPath(), { queue: `${redis.url}/99` })).rejects.toThrow(/DB index is out of range/);
    await redis.client.config('SET', 'maxmemory', 1);
    await expect(fit(input, freshPath(), options)).rejects.toThrow(/refused a command \(.*OOM/);
  });

  test('a Redis that freezes ends the job in time, and a worker can still be stopped', async (context) => {
    const { redis, worker, run } = await startCluster(context);
    const held = await worker({ hold: '.' });
    const job = run(['fit', input, '-o', freshPath(), '--queue', redis.url, '--queue-timeout', 3]);
    await held.says(/held/);
    redis.child.kill('SIGSTOP');
    held.release();
    held.child.kill('SIGTERM');
    expect(await job.ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/cannot be reached \(no answer\)\. Waiting[^]*Gave up after 3 s/),
    });
    expect((await held.ended).code).toBe(130);
  });

  test('a task that kills one worker after another ends the job', async (context) => {
    const { redis, queue, worker, tasks } = await startCluster(context);
    const first = await worker({ hold: '.' });
    const job = fit(input, freshPath(), { queue: redis.url }).catch((error) => error);
    await first.says(/held/);
    const [{ coordinator, number }] = await tasks();
    first.child.kill('SIGKILL');
    await first.ended;
    // BullMQ's count of the deaths so far, which would take half a minute to reach.
    await redis.client.hset(queue.toKey(`${coordinator}-${number}`), 'stc', 3);
    await worker();
    expect((await job).message).toMatch(/4 workers died in one task/);
  });

  test('damage that only one worker sees does not cost the job', async (context) => {
    const { redis, worker } = await startCluster(context);
    await worker({ env: { NODE_OPTIONS: `--import=${new URL('../support/stale-mount.js', import.meta.url)}` } });
    const [store, options] = [freshPath(), { cell: 2, smoothing: 1 }];
    await expect(fit(input, store, { ...options, queue: redis.url })).rejects.toThrow(/Check how it mounts the store/);
    expect((await fit(input, store, { ...options, workers: 1 })).tasks.reused).toBeGreaterThan(0);
  });

  test('a queue that a killed coordinator left paused runs again', async (context) => {
    const { queue, options, keys } = await withWorker(context);
    await queue.pause();
    expect((await fit(input, freshPath(), options)).points.used).toBe(90);
    expect(await keys()).toEqual([]);
  });
});
