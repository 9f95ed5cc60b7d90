import { TilefitError } from '../errors.js';
import type { Method } from './method.js';
import { pyramid } from './pyramid/index.js';

const METHODS = new Map<string, Method>([['pyramid', pyramid]]);

export function methodNamed(name: string): Method {
  const method = METHODS.get(name);
  if (!method) throw new TilefitError('store', `This version has no method "${name}". Upgrade tilefit.`);
  return method;
}
