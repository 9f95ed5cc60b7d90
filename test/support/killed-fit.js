// node killed-fit.js '{ input, store, options, phase, report, delay }'
// Fits, and kills itself outright `delay` milliseconds after the given report (from 0) of the given phase.
import { writeSync } from 'node:fs';
import { fit } from '../../.cache/bundled/index.js';

const { input, store, options, phase, report, delay } = JSON.parse(process.argv[2]);
let reports = 0;

function onProgress(progress) {
  writeSync(1, `${JSON.stringify(progress)}\n`);
  if (progress.phase !== phase || reports++ !== report) return;
  // The workers carry on meanwhile, so the kill finds them anywhere in a task.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delay);
  process.kill(process.pid, 'SIGKILL');
}

await fit(input, store, { ...options, onProgress });
