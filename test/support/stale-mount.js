// Loaded with --import into a worker and its threads, which then do not see the catalogues that the coordinator writes.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { openSync } = fs;

fs.openSync = (path, ...rest) => openSync(/catalogue$/.test(path) ? `${path}-unseen` : path, ...rest);
syncBuiltinESMExports();
