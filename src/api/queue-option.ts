import * as z from 'zod/mini';
import * as option from '../core/options.js';

/** Accepts anything, as a refusal here would quote the password. `parseAddress` checks it. */
export function queueOption(help: string) {
  return { ...option.givenAs<string>(), value: 'url', help, expected: 'a URL', schema: z.unknown() };
}
