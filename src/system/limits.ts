// What the system lets this process use.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const SHARE = 'tilefit:open-files';
const MOST_OPEN = 256;
const FEWEST_OPEN = 4;
/** Kept back for Node itself and the ledger, and for each thread's event loop and the files that it is writing. */
const RESERVED = { process: 48, thread: 16 };
const READERS_A_THREAD = 2;

function textOf(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

/** The cores' worth of time that Linux's control groups allow, or Infinity. Node 20 does not look. */
export function cpuQuota(groups = textOf('/proc/self/cgroup'), mount = '/sys/fs/cgroup'): number {
  let cores = Infinity;
  for (const [, controllers, path] of groups.matchAll(/^\d+:([^:\n]*):(\/.*)$/gm)) {
    if (controllers !== '' && !controllers.split(',').includes('cpu')) continue;
    // Any group above may set it, and a container sees its own group at the top.
    for (let group = path, isTop = false; !isTop; isTop = group === '/', group = dirname(group)) {
      const read = (name: string): string => textOf(join(mount, controllers && 'cpu', group, name));
      const both = controllers ? [read('cpu.cfs_quota_us'), read('cpu.cfs_period_us')] : read('cpu.max').split(' ');
      const [quota, period] = both.map(Number);
      if (quota > 0 && period > 0) cores = Math.min(cores, quota / period);
    }
  }
  return cores;
}

export function usableCores(): number {
  return Math.min(availableParallelism(), Math.ceil(cpuQuota()));
}

let limit: number | undefined;

function openFileLimit(): number {
  if (process.platform === 'win32') return Infinity;
  const fromReport = (): unknown =>
    (process.report.getReport() as { userLimits?: { open_files?: { soft: unknown } } }).userLimits?.open_files?.soft;
  return (limit ??=
    Number(/^Max open files\s+(\w+)/m.exec(textOf('/proc/self/limits'))?.[1] ?? fromReport()) || Infinity);
}

function shareAmong(workers: number): number {
  const share = ((openFileLimit() - RESERVED.process) / (workers + 1) - RESERVED.thread) / READERS_A_THREAD;
  return Math.min(Math.max(Math.floor(share), FEWEST_OPEN), MOST_OPEN);
}

/** The limit on open files is one for all threads. Call this before starting them. */
export function shareOpenFiles(workers: number): void {
  setEnvironmentData(SHARE, shareAmong(workers));
}

/** How many files one reader may keep open. */
export function openFilesAllowed(): number {
  return (getEnvironmentData(SHARE) as number | undefined) ?? shareAmong(0);
}
