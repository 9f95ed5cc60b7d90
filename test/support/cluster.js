import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Queue } from 'bullmq';
import { vi } from 'vitest';
import { QUEUE } from '../../src/engine/queue/protocol.ts';
import { ROOT } from '../../scripts/stamps.mjs';
import { BUNDLED } from './bundled.js';
import { MAIN, startNode } from './cli.js';
import { digest, filesUnder, freshPath, write } from './files.js';
import { need } from './needs.js';
import { startRedis } from './redis.js';

/** The folder that holds every `freshPath`. */
export const SHARED = dirname(dirname(freshPath()));

/** Unlike `expect.poll`, this works in tests that run side by side. */
export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 50 });

/** Every file of a store's surface, without the id that differs between fits. */
export function surfaceFiles(store) {
  const folder = join(
    store,
    readdirSync(store).find((name) => name.startsWith('surface-')),
  );
  return filesUnder(folder).map((path) => [relative(folder, path), digest(readFileSync(path))]);
}

/** The command of another installation, of this `version` and without the `absent` packages. */
export function otherInstallation({ version, absent = [] }) {
  const root = freshPath('tilefit');
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  write(join(root, 'package.json'), JSON.stringify({ ...manifest, version: version ?? manifest.version }));
  cpSync(BUNDLED, join(root, 'dist'), { recursive: true, filter: (path) => !/viewer$|\.map$/.test(path) });
  mkdirSync(join(root, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (!absent.includes(name)) symlinkSync(join(ROOT, 'node_modules', name), join(root, 'node_modules', name));
  }
  return join(root, 'dist/cli/main.js');
}

/** A Redis for one test, and ways to start processes on it. All of them end with the test. */
export async function startCluster(context, password) {
  need(context, 'redis');
  const redis = await startRedis(dirname(freshPath()), password);
  const queue = new Queue(QUEUE.name, { connection: redis.client, prefix: QUEUE.prefix, skipMetasUpdate: true });
  queue.on('error', () => {});
  const started = [];
  context.onTestFinished(async () => {
    for (const { child } of started) child.kill('SIGKILL');
    await Promise.all([redis.close(), ...started.map(({ ended }) => ended)]);
  });

  function run(args, { main = MAIN, env, cwd } = {}) {
    const running = startNode([main, ...args], { env: { ...process.env, ...env }, cwd });
    started.push(running);
    const { output } = running;
    return { ...running, says: (pattern) => until(() => pattern.test(output.stdout + output.stderr)) };
  }

  /** With `hold`, it stops in each task that writes a file of that name, until `release`. */
  async function worker({ hold, flags = ['--root', SHARED], url = redis.url, ...options } = {}) {
    const GATE = freshPath('gate');
    const env = hold ? { NODE_OPTIONS: `--import=${new URL('hold.js', import.meta.url)}`, HOLD: hold, GATE } : {};
    const running = run(['worker', '--queue', url, '--workers', 1, ...flags], { env, ...options });
    await running.says(/is taking tasks/);
    return { ...running, release: () => write(GATE, '') };
  }

  const keys = () => redis.client.keys('*');

  /** The tasks that are in Redis now. */
  const tasks = async () => (await queue.getJobs(['active', 'waiting'])).filter(Boolean).map(({ data }) => data);

  return { redis, queue, run, worker, keys, tasks };
}
