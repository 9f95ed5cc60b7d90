// Loaded with --import into a worker and its threads. A task that starts a file whose draft's name matches HOLD stops
// there and prints "held", until the file GATE exists.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { HOLD, GATE } = process.env;
const { openSync } = fs;

fs.openSync = (path, ...rest) => {
  if (/\.partial$/.test(path) && new RegExp(HOLD).test(path) && !fs.existsSync(GATE)) {
    fs.writeSync(1, 'held\n');
    while (!fs.existsSync(GATE)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
  return openSync(path, ...rest);
};
syncBuiltinESMExports();
