// What the searches for settings share.

/** A score must be this much lower to count as better. */
export const BETTER = 0.001;

/** Like `Promise.all`, but a failure waits for the others, so that no trial is left running. */
export async function allOf<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** `validate`, once for each candidate. */
export function remembering<Candidate, Answer>(validate: (candidate: Candidate) => Promise<Answer>): typeof validate {
  const answers = new Map<string, Promise<Answer>>();
  return (candidate) => {
    const key = JSON.stringify(candidate);
    if (!answers.has(key)) answers.set(key, validate(candidate));
    return answers.get(key)!;
  };
}

/** Walks downhill from `start` through the numbers below `count`, and returns where it stops. */
export async function descend(count: number, start: number, scoreOf: (i: number) => Promise<number>): Promise<number> {
  const scoreAt = async (i: number): Promise<number> => (i >= 0 && i < count ? scoreOf(i) : Infinity);
  const [before, , after] = await allOf([start - 1, start, start + 1].map(scoreAt));
  const step = before < after ? -1 : 1;
  let best = start;
  while ((await scoreAt(best + step)) < (await scoreAt(best)) - BETTER) best += step;
  return best;
}
