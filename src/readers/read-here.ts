import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { throwIfInterrupted } from '../core/errors.js';
import { PointList, XYZ, type Points } from '../core/points.js';
import type { PieceCounts } from './account.js';
import { loadReader } from './index.js';
import type { Input } from './reader.js';
import { Screen, type ValueOptions } from './screen.js';

/** Reads inputs on this thread, a piece at a time, and gives each piece's points to `use`. */
export async function readHere<Result>(
  inputs: Input[],
  options: ValueOptions,
  signal: AbortSignal | undefined,
  use: (points: Points) => Result,
): Promise<(PieceCounts & { result?: Result })[][]> {
  const folder = mkdtempSync(join(tmpdir(), 'tilefit-'));
  const list = new PointList(XYZ);
  const add = ({ values, stride }: Points): void => {
    for (let at = 0; at < values.length; at += stride) list.add(values, at);
  };
  const results = inputs.map((): (PieceCounts & { result?: Result })[] => []);
  try {
    for (const [number, input] of inputs.entries()) {
      for await (const { piece, content } of input.pieces()) {
        // Reading does not wait for anything, so let a signal in.
        await setImmediate();
        throwIfInterrupted(signal);
        if (content) writeFileSync((piece.path = join(folder, 'piece')), content);
        list.clear();
        const screen = new Screen(options, { add, restart: () => list.clear() });
        const tally = (await loadReader(piece))(screen);
        results[number].push({ ...tally, skipped: screen.skipped, used: list.count, result: use(list.points) });
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return results;
}
