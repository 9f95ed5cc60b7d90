// npm run bench:queue -- [file]
// What each phase of a fit on a queue costs the workers, the coordinator, Redis and the file system, and what that
// comes to for 10 billion points. It counts CPU time, which other load hardly changes. It needs Linux's /proc.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fit } from '../dist/index.js';
import { ROOT } from '../scripts/stamps.mjs';
import { startRedis } from '../test/support/redis.js';
import { machine, printTable, requireTools, scratch, surveyFile } from './measure.mjs';

const NATIONAL_POINTS = 1e10;

requireTools({ 'redis-server': 'redis-server' });
const input = surveyFile(process.argv[2]);
const ticksASecond = Number(execFileSync('getconf', ['CLK_TCK']));
const redis = await startRedis(scratch);
const flags = ['--queue', redis.url, '--workers', '1', '--root', scratch, '--root', dirname(input)];
const worker = spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), 'worker', ...flags]);
process.on('exit', () => [worker, redis.child].forEach((child) => child.kill('SIGKILL')));
await once(worker.stderr, 'data');

function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / ticksASecond;
}

let tasks = 0;
const replies = redis.client.duplicate().on('pmessage', () => tasks++);
await replies.psubscribe('tilefit:*:replies:*');

function counters() {
  const io = readFileSync(`/proc/${worker.pid}/io`, 'utf8');
  const [read, written] = ['rchar', 'wchar'].map((name) => Number(io.match(`${name}: (\\d+)`)[1]));
  const [work, coordinate, store] = [worker.pid, process.pid, redis.child.pid].map(cpuSeconds);
  return { tasks, work, coordinate, store, read, written };
}

// The first fit compiles the coordinator's code, which a large job does not notice.
await fit(input, join(scratch, 'first'), { queue: redis.url });

const marks = [];
const onProgress = ({ phase }) => marks.at(-1)?.phase !== phase && marks.push({ phase, ...counters() });
const { points } = await fit(input, join(scratch, 'site'), { queue: redis.url, onProgress });
marks.push(counters());
const redisBytes = Number((await redis.client.info('memory')).match(/used_memory_peak:(\d+)/)[1]);

const between = (start, end) => Object.fromEntries(Object.keys(end).map((key) => [key, end[key] - start[key]]));
const all = between(marks[0], marks.at(-1));
const row = (name, cost) => [
  name,
  cost.tasks,
  ...[cost.work, cost.coordinate, cost.store].map((seconds) => `${((1000 * seconds) / cost.tasks).toFixed(1)} ms`),
  ...[cost.read, cost.written].map((bytes) => `${(bytes / cost.tasks / 1e6).toFixed(2)} MB`),
];
const scale = NATIONAL_POINTS / points.used;

console.log(
  `\n${points.used} points, one worker thread, ${machine}. Redis's peak: ${(redisBytes / 1e6).toFixed(1)} MB\n`,
);
printTable(
  ['Phase', 'Tasks', 'Worker CPU', 'Coordinator CPU', 'Redis CPU', 'Read', 'Written'],
  [
    ...marks.slice(0, -1).map((mark, i) => row(`\`${mark.phase}\`, a task`, between(mark, marks[i + 1]))),
    row('All, a task', all),
    [
      '10 billion points, in all',
      (scale * all.tasks).toLocaleString('en'),
      ...[all.work, all.coordinate, all.store].map((seconds) => `${((scale * seconds) / 60).toFixed(0)} min`),
      ...[all.read, all.written].map((bytes) => `${((scale * bytes) / 1e9).toFixed(0)} GB`),
    ],
    [
      'Worker threads that it keeps busy',
      '',
      '',
      ...[all.coordinate, all.store].map((seconds) => (all.work / seconds).toFixed(0)),
      `${((1e9 * all.work) / (all.read + all.written)).toFixed(1)} for each GB/s, with the writes`,
      '',
    ],
  ],
);
process.exit();
