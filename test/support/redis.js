import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';

/** A port on loopback that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A redis-server of one's own, which keeps nothing in `folder` unless it is told to SAVE. */
export async function startRedis(folder, password) {
  const port = await freePort();
  const settings = { bind: '127.0.0.1', port, dir: folder, save: '', ...(password && { requirepass: password }) };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    start() {
      redis.child = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
      redis.exited = once(redis.child, 'exit');
      let log = '';
      return new Promise((resolve, reject) => {
        redis.child.stdout.on('data', (text) => (log += text).includes('Ready to accept') && resolve());
        redis.exited.then(() => reject(new Error(log)), reject);
      });
    },
    kill() {
      redis.child.kill('SIGKILL');
      return redis.exited;
    },
    close() {
      redis.client.disconnect();
      return redis.kill();
    },
  };
  await redis.start();
  redis.client = new Redis({ host: '127.0.0.1', port, password, maxRetriesPerRequest: null }).on('error', () => {});
  return redis;
}
