import { readInfo } from '../api/info.js';
import { commandWith, JSON_OPTION, printJson, warn } from './command.js';
import { describeStore } from './describe.js';

export const infoCommand = commandWith('info', 'describe a store', JSON_OPTION)
  .argument('<store>')
  .action(async (store: string, { json }: { json?: boolean }) => {
    const info = await readInfo(store);
    if (json) return printJson(info);
    const state = info.complete ? 'complete' : 'not finished; run the same tilefit fit command to resume';
    process.stdout.write(`${store}: ${state}\n${describeStore(info)}`);
    warn(info.warnings);
  });
