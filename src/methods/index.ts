import { TilefitError } from '../core/errors.js';
import { flagOf } from '../core/words.js';
import type { LayeredMethod, Method, MethodOptions } from './method.js';
import { pyramid } from './pyramid/index.js';
import { MESHLESS } from './sites/index.js';
import { spline } from './spline/index.js';

const METHODS = new Map<string, Method | LayeredMethod>([['pyramid', pyramid], ['spline', spline], ...MESHLESS]);

export function methodNamed(name: string): Method | LayeredMethod {
  const method = METHODS.get(name);
  if (!method) throw new TilefitError('store', `This version has no method "${name}". Upgrade tilefit.`);
  return method;
}

/** Refuses an option that belongs to other methods, and whatever the method itself can tell is wrong. */
export function checkMethodOptions(name: string, options: MethodOptions): void {
  const method = methodNamed(name);
  for (const option of Object.keys(options) as (keyof MethodOptions)[]) {
    const users = [...METHODS].filter(([, other]) => other.options.includes(option)).map(([user]) => user);
    if (options[option] === undefined || options[option] === false || users.length === 0 || users.includes(name))
      continue;
    const remedy = `Leave it out, or use --method ${users.join(' or ')}`;
    throw new TilefitError('usage', `${flagOf(option)} has no effect on the method ${name}. ${remedy}.`);
  }
  method.checkOptions?.(options);
}
