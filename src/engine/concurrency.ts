import { throwIfInterrupted } from '../core/errors.js';

type Items<Item> = AsyncIterable<Item> | Iterable<Item>;

/**
 * Runs `work` on each item, `slots` at a time. On a failure or an abort it starts nothing more, lets what is running
 * finish, and then throws.
 */
export async function forEachAtOnce<Item>(
  items: Items<Item>,
  slots: number,
  signal: AbortSignal | undefined,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const iterator = (async function* () {
    yield* items;
  })();
  const running = new Set<Promise<void>>();
  const failures: unknown[] = [];
  let wake = (): void => {};
  let freeSlot = (): void => {};
  const stopped = (): boolean => failures.length > 0 || signal?.aborted === true;
  const onStop = (): void => wake();
  const fail = (error: unknown): void => {
    failures.push(error);
    wake();
  };
  signal?.addEventListener('abort', onStop);
  while (!stopped()) {
    // The next item may be waiting for a pipe that never speaks.
    const next = await new Promise<IteratorResult<Item> | undefined>((resolve) => {
      wake = () => resolve(undefined);
      iterator.next().then(resolve, fail);
    });
    if (!next || next.done) break;
    const task = work(next.value)
      .catch(fail)
      .finally(() => {
        running.delete(task);
        freeSlot();
      });
    running.add(task);
    // A race of all that are running would cost each item as much as there are slots.
    if (running.size >= slots) await new Promise<void>((resolve) => (freeSlot = resolve));
  }
  signal?.removeEventListener('abort', onStop);
  iterator.return().catch(() => {});
  await Promise.all(running);
  throwIfInterrupted(signal);
  if (failures.length > 0) throw failures[0];
}

/** Yields `work` of each item in order, with up to `ahead` of them under way. */
export async function* mapInOrder<Item, Result>(
  items: Iterable<Item>,
  ahead: number,
  signal: AbortSignal | undefined,
  work: (item: Item) => Promise<Result>,
): AsyncIterable<Result> {
  const queue: Promise<Result>[] = [];
  try {
    for (const item of items) {
      throwIfInterrupted(signal);
      const result = work(item);
      // Its failure is raised when its turn comes.
      result.catch(() => {});
      if (queue.push(result) >= ahead) yield await queue.shift()!;
    }
    while (queue.length > 0) yield await queue.shift()!;
  } finally {
    await Promise.allSettled(queue);
  }
}
