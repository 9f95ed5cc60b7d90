// Loaded with --import into a fit. Prints each task on standard error once the ledger has it.
import { writeSync } from 'node:fs';
import { Ledger } from '../../.cache/bundled/engine/ledger.js';

const { commit } = Ledger.prototype;

Ledger.prototype.commit = async function (stage, task, ...rest) {
  await commit.call(this, stage, task, ...rest);
  if (stage !== 'plan') writeSync(2, `${stage}/${task}\n`);
};
