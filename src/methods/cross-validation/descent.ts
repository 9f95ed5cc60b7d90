// What the searches for settings share.
import { allOf } from '../../core/promises.js';

/** A score must be this much lower to count as better. */
export const BETTER = 0.001;

/** `validate`, once for each candidate. */
export function remembering<Candidate, Answer>(validate: (candidate: Candidate) => Promise<Answer>): typeof validate {
  const answers = new Map<string, Promise<Answer>>();
  return (candidate) => {
    const key = JSON.stringify(candidate);
    if (!answers.has(key)) answers.set(key, validate(candidate));
    return answers.get(key)!;
  };
}

/** Goes on from `start` by `step` while that is better, and returns where it stops. `onMove` can start more trials. */
export async function walk(
  start: number,
  step: number,
  scoreAt: (i: number) => Promise<number>,
  onMove?: (i: number) => Promise<unknown>,
): Promise<number> {
  let best = start;
  for (await onMove?.(best); (await scoreAt(best + step)) < (await scoreAt(best)) - BETTER; await onMove?.(best))
    best += step;
  return best;
}

/** Walks downhill from `start` through the numbers below `count`, toward the better of its two neighbours. */
export async function descend(count: number, start: number, scoreOf: (i: number) => Promise<number>): Promise<number> {
  const scoreAt = async (i: number): Promise<number> => (i >= 0 && i < count ? scoreOf(i) : Infinity);
  const [before, , after] = await allOf([start - 1, start, start + 1].map(scoreAt));
  return walk(start, before < after ? -1 : 1, scoreAt);
}
