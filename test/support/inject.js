// Loaded with --import into a fit or an export and its threads. FAULT is "kind pattern": the fault strikes at each write
// to a file whose draft's name matches.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const [kind, pattern] = process.env.FAULT.split(' ');
const { openSync, writeSync, writevSync } = fs;
const doomed = new Set();

function strike() {
  if (kind === 'exit') process.exit(3);
  if (kind !== 'crash') throw Object.assign(new Error(kind), { code: kind });
  // Out of reach of the task's own handling, as running out of memory is.
  queueMicrotask(() => {
    throw new Error('out of memory');
  });
}

fs.openSync = (path, ...rest) => {
  const matches = /\.partial$/.test(path) && new RegExp(pattern).test(path);
  if (matches && kind === 'EROFS') strike();
  const file = openSync(path, ...rest);
  doomed[matches ? 'add' : 'delete'](file);
  return file;
};
// A disk that fills takes part of a write first.
fs.writevSync = (file, parts, position) =>
  writevSync(file, doomed.has(file) ? [parts[0].subarray(0, 5)] : parts, position);
fs.writeSync = (file, ...rest) => {
  if (doomed.has(file)) strike();
  return writeSync(file, ...rest);
};
syncBuiltinESMExports();
