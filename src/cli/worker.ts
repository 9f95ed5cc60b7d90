import { once } from 'node:events';
import { startWorker, WORKER_OPTIONS, type WorkerOptions } from '../api/worker.js';
import { commandWith, interruptible } from './command.js';

const onNotice = (notice: string): void => void process.stderr.write(`${notice}\n`);

export const workerCommand = commandWith(
  'worker',
  'run the tasks of fit --queue on this machine',
  WORKER_OPTIONS,
).action((options: WorkerOptions) =>
  interruptible(async (signal) => {
    const worker = await startWorker({ ...options, onNotice });
    if (!signal.aborted) await once(signal, 'abort');
    onNotice('Stopping once the tasks in hand are finished.');
    await worker.close();
    process.exitCode = 130;
  }),
);
