import * as z from 'zod/mini';
import type { Declaration } from '../core/options.js';

/** Accepts anything, as a refusal here would quote the password. `parseAddress` checks it. */
export function queueOption(help: string): Declaration {
  return { value: 'url', help, expected: 'a URL', schema: z.unknown() };
}
