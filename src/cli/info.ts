import { readInfo } from '../api/info.js';
import { onOff } from '../api/options.js';
import { commandWith, warn } from './command.js';
import { describeStore } from './describe.js';

export const infoCommand = commandWith('info', 'describe a store', { json: onOff('print JSON') })
  .argument('<store>')
  .action(async (store: string, { json }: { json?: boolean }) => {
    const info = await readInfo(store);
    if (json) {
      process.stdout.write(`${JSON.stringify(info, null, 2)}\n`);
      return;
    }
    const state = info.complete ? 'complete' : 'not finished; run the same tilefit fit command to resume';
    process.stdout.write(`${store}: ${state}\n${describeStore(info)}`);
    warn(info.warnings);
  });
