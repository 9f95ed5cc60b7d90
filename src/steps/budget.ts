import { totalmem } from 'node:os';
import { refuse } from '../core/errors.js';
import { counted } from '../core/words.js';
import { usableCores } from '../system/limits.js';
import { windowBytes } from '../wasm/window/window.js';

const MB = 2 ** 20;
/** Upper bounds on resident memory, which bench/memory.mjs checks. A worker needs its window on top. */
const COORDINATOR_BYTES = 130 * MB;
const WORKER_BYTES = 95 * MB;
/** What a method that works on the points themselves takes in place of the window. */
const HELD_POINTS_BYTES = 80 * MB;
const TILE_CELLS = [256, 128, 64];

export interface Resources {
  workers: number;
  /** The largest tile that the plan may use. */
  tileCells: number;
}

/** The most workers, and then the largest tile, that fit the budget. What the user has fixed stays fixed. */
export function chooseResources(
  asked: Partial<Resources> & { memory?: number; isWeighted?: boolean; holdsPoints?: boolean },
): Resources {
  const memory = asked.memory ?? Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;
  const need = ({ workers, tileCells }: Resources): number =>
    COORDINATOR_BYTES +
    workers *
      (WORKER_BYTES +
        Math.max(windowBytes(tileCells, asked.isWeighted ?? false), asked.holdsPoints ? HELD_POINTS_BYTES : 0));
  const cores = usableCores();
  const workerCounts = asked.workers ? [asked.workers] : Array.from({ length: cores }, (_, fewer) => cores - fewer);
  const choices = workerCounts.flatMap((workers) =>
    (asked.tileCells ? [asked.tileCells] : TILE_CELLS).map((tileCells) => ({ workers, tileCells })),
  );
  const leanest = choices.at(-1)!;
  const choice = choices.find((each) => need(each) <= memory) ?? (asked.memory === undefined ? leanest : undefined);
  if (choice) return choice;
  refuse(
    `--memory is too small for ${counted(leanest.workers, 'worker')} and tiles of ${leanest.tileCells} cells. ` +
      `Give at least ${Math.ceil(need(leanest) / MB)}MB.`,
  );
}
