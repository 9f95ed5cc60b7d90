import { badInput, type TilefitError } from '../../core/errors.js';
import { CR, LF } from './rows.js';

export const LONGEST_LINE = 2 ** 20;

/** The length of the whole lines at the start of `bytes`. A CR at the very end waits, as its LF may follow. */
export function wholeLinesIn(bytes: Uint8Array): number {
  let end = bytes.at(-1) === CR ? bytes.length - 1 : bytes.length;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return end;
}

export function lineTooLong(name: string, position: number): TilefitError {
  return badInput(`${name}: the line at byte ${position} is over 1 MB long. Give text with a point a line.`);
}
