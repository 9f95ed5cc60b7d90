import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { throwIfInterrupted } from '../errors.js';
import { PointList } from '../geometry/point-list.js';
import type { Points } from '../geometry/points.js';
import type { Input } from '../input/input.js';
import { readerFor } from '../input/read-piece.js';
import type { PieceCounts } from './survey.js';
import { faultOf } from './tasks/read.js';

/** Reads inputs on this thread, a piece at a time, and gives each piece's points to `use`. */
export async function readHere<Result>(
  inputs: Input[],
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
        let skipped: PieceCounts['skipped'] = {};
        const restart = (): void => {
          list.clear();
          skipped = {};
        };
        restart();
        const add = (x: number, y: number, z: number, weight: number): void => {
          const fault = faultOf(x, y, z, weight);
          if (fault) skipped[fault] = (skipped[fault] ?? 0) + 1;
          else list.add([x, y, z]);
        };
        const tally = (await readerFor(piece))({ add, restart });
        results[number].push({ ...tally, skipped, used: list.count, result: use(list.points) });
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return results;
}
