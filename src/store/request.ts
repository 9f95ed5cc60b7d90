import { flagOf } from '../core/words.js';
import type { InputStamp, Request } from './job.js';

/** How `now` differs from `before`, in words. Empty if they ask for the same job. */
export function changesBetween(before: Request, now: Request): string[] {
  return [...inputChanges(before.inputs, now.inputs), ...optionChanges(before.options, now.options)];
}

function inputChanges(before: InputStamp[], now: InputStamp[]): string[] {
  const left = new Map(before.map((stamp) => [stamp.name, stamp]));
  const changes: string[] = [];
  for (const { name, size, modified, ends } of now) {
    const old = left.get(name);
    left.delete(name);
    if (!old) changes.push(`${name} was added`);
    else if (old.size !== size) changes.push(`${name} changed in size from ${old.size} to ${size} bytes`);
    else if (old.modified !== modified || old.ends !== ends) changes.push(`${name} was modified`);
  }
  return [...changes, ...[...left.keys()].map((name) => `${name} was left out`)];
}

function optionChanges(before: Request['options'], now: Request['options']): string[] {
  // A switch that is off is one that is not given.
  const show = (value: unknown): string =>
    value === undefined || value === false ? 'not given' : JSON.stringify(value);
  return Object.keys({ ...before, ...now })
    .filter((name) => show(before[name]) !== show(now[name]))
    .map((name) => `${flagOf(name)} was ${show(before[name])} and is now ${show(now[name])}`);
}
