import { sumOver } from '../../core/numbers.js';
import { leavesRim, type Heights, type Mask, type VoidPart } from './find.js';

/** A void whose surface leaves the heights of its rim. */
export interface Void<M = Mask> {
  rim: [low: number, mean: number, high: number];
  surface: [low: number, high: number];
  masks: M[];
}

/** Joins the parts that meet across the quadrants' sides, by union-find. */
export function joinVoids(parts: VoidPart[]): Void[] {
  const parents = parts.map((_, i) => i);
  const rootOf = (part: number): number => {
    while (parents[part] !== part) part = parents[part] = parents[parents[part]];
    return part;
  };
  const contacts = parts
    .flatMap((part, i) => part.contacts.map(([side, line, from, to]) => ({ i, axis: side % 2, line, from, to })))
    .sort((a, b) => a.axis - b.axis || a.line - b.line || a.from - b.from);
  // Contacts on one side of a line never overlap, so any two that do are on opposite sides.
  let longest = contacts[0];
  for (const contact of contacts) {
    const meets = contact.axis === longest.axis && contact.line === longest.line && contact.from < longest.to;
    if (meets) parents[rootOf(contact.i)] = rootOf(longest.i);
    if (!meets || contact.to > longest.to) longest = contact;
  }
  const groups = parts.map((): VoidPart[] => []);
  parts.forEach((part, i) => groups[rootOf(i)].push(part));
  return groups.flatMap((group): Void[] => {
    if (!group.some(({ hasCore }) => hasCore)) return [];
    const all = group.reduce<Heights>(merged, group[0]);
    const mean = sumOver(group, ({ rimSum }) => rimSum) / sumOver(group, ({ rimCount }) => rimCount);
    return leavesRim(all)
      ? [{ rim: [all.rimLow, mean, all.rimHigh], surface: [all.low, all.high], masks: group.map(({ mask }) => mask) }]
      : [];
  });
}

function merged(a: Heights, b: Heights): Heights {
  return {
    ...a,
    rimLow: Math.min(a.rimLow, b.rimLow),
    rimHigh: Math.max(a.rimHigh, b.rimHigh),
    low: Math.min(a.low, b.low),
    high: Math.max(a.high, b.high),
  };
}
