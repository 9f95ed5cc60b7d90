// Loaded with --import into a command and its threads. As on Windows while another program has a file open, the first HELD
// tries at each rename fail.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { renameSync } = fs;
const tries = new Map();

fs.renameSync = (from, to) => {
  tries.set(from, (tries.get(from) ?? 0) + 1);
  if (tries.get(from) <= Number(process.env.HELD)) throw Object.assign(new Error('EPERM'), { code: 'EPERM' });
  renameSync(from, to);
};
syncBuiltinESMExports();
