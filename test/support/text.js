import { openInputs } from '../../src/readers/open.ts';
import { readerFor } from '../../src/readers/read-piece.ts';
import { fileWith } from './files.js';

/** The rows that the readers find in a file, and their tallies, with no store or workers. */
export async function readRows(path, options = {}) {
  const { inputs } = await openInputs(path, options, []);
  const rows = [];
  const tallies = [];
  for await (const { piece, content } of inputs[0].pieces()) {
    const read = await readerFor(content ? { ...piece, path: fileWith(content) } : piece);
    tallies.push(read({ add: (x, y, z) => rows.push([x, y, z]), restart: () => (rows.length = 0) }));
  }
  const malformed = tallies.reduce((sum, tally) => sum + (tally.malformed ?? 0), 0);
  return { rows, tallies, malformed, warnings: inputs[0].reading?.warnings };
}
