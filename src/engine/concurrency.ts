// p-map gives up at the first failure. Here that also waits for what is running, so that no task outlives its step.
import pMap, { pMapIterable } from 'p-map';
import { throwIfInterrupted } from '../core/errors.js';

function tracking<Item, Result>(work: (item: Item) => Promise<Result>) {
  const running = new Set<Promise<Result>>();
  const start = (item: Item): Promise<Result> => {
    const task = work(item);
    running.add(task);
    return task.finally(() => running.delete(task));
  };
  return { start, settled: () => Promise.allSettled(running) };
}

/** Runs `work` on each item, `slots` at a time. On a failure or an abort it starts nothing more. */
export async function forEachAtOnce<Item>(
  items: AsyncIterable<Item> | Iterable<Item>,
  slots: number,
  signal: AbortSignal | undefined,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const { start, settled } = tracking(work);
  try {
    await pMap(items, start, { concurrency: slots, signal });
  } finally {
    await settled();
    throwIfInterrupted(signal);
  }
}

/** Yields `work` of each item in order, with up to `ahead` of them under way. */
export async function* mapInOrder<Item, Result>(
  items: Iterable<Item>,
  ahead: number,
  signal: AbortSignal | undefined,
  work: (item: Item) => Promise<Result>,
): AsyncIterable<Result> {
  const { start, settled } = tracking(work);
  try {
    for await (const result of pMapIterable(items, start, { concurrency: ahead })) {
      throwIfInterrupted(signal);
      yield result as Awaited<Result>;
    }
  } finally {
    await settled();
  }
}
