import { verifyStore } from '../api/verify.js';
import { TilefitError } from '../core/errors.js';
import { counted, inBytes, listed } from '../core/words.js';
import { commandWith, interruptible } from './command.js';

export const verifyCommand = commandWith('verify', 'check every checksum in a store', {})
  .argument('<store>')
  .action(async (store: string) => {
    const { files, bytes, damage } = await interruptible((signal) => verifyStore(store, { signal }));
    if (damage.length > 0) throw new TilefitError('damaged', listed(damage, 20, '\n'));
    process.stdout.write(`${store} is sound: ${counted(files, 'file')}, ${inBytes(bytes)}.\n`);
  });
