import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PATIENTLY, readRange, withFile, type AtomicFile } from '../system/files.js';

const COPIED_BYTES = 2 ** 20;

/** For what cannot be written in its final order: `fill` makes a file at the path that it is given, which is then appended. */
export async function appendThroughScratch<Result>(
  file: AtomicFile,
  fill: (path: string) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'tilefit-'));
  try {
    const path = join(folder, 'part');
    const result = await fill(path);
    withFile(path, (scratch) => {
      for (let at = 0, { size } = statSync(path); at < size; at += COPIED_BYTES)
        file.append(readRange(scratch, at, COPIED_BYTES));
    });
    return result;
  } finally {
    rmSync(folder, { recursive: true, force: true, ...PATIENTLY });
  }
}
