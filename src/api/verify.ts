import { explain } from '../core/errors.js';
import type { Controls } from '../core/options.js';
import { requireFinished } from '../store/manifest.js';
import { verify, type Verification } from '../store/verify.js';

/** Reads a finished store whole, and checks every checksum. Damage to its manifest rejects with the code `damaged`. */
export async function verifyStore(store: string, { signal }: Pick<Controls, 'signal'> = {}): Promise<Verification> {
  try {
    return await verify(store, requireFinished(store), signal);
  } catch (error) {
    throw explain(error, store);
  }
}
