import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { throwIfInterrupted } from '../core/errors.js';
import { PointList } from '../core/point-list.js';
import type { Points } from '../core/points.js';
import type { PieceCounts } from './account.js';
import type { Input } from './input.js';
import { readerFor } from './read-piece.js';
import { Screen, type ValueOptions } from './screen.js';

/** Reads inputs on this thread, a piece at a time, and gives each piece's points to `use`. */
export async function readHere<Result>(
  inputs: Input[],
  options: ValueOptions,
  signal: AbortSignal | undefined,
  use: (points: Points) => Result,
): Promise<(PieceCounts & { result?: Result })[][]> {
  const folder = mkdtempSync(join(tmpdir(), 'tilefit-'));
  const list = new PointList(3);
  const results = inputs.map((): (PieceCounts & { result?: Result })[] => []);
  try {
    for (const [number, input] of inputs.entries()) {
      for await (const { piece, content } of input.pieces()) {
        // Reading does not wait for anything, so let a signal in.
        await setImmediate();
        throwIfInterrupted(signal);
        if (content) writeFileSync((piece.path = join(folder, 'piece')), content);
        list.clear();
        const screen = new Screen(options, { add: (x, y, z) => list.add([x, y, z]), restart: () => list.clear() });
        const tally = (await readerFor(piece))(screen);
        results[number].push({ ...tally, skipped: screen.skipped, used: list.count, result: use(list.points) });
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return results;
}
