import { openInputs } from '../../src/readers/open.ts';
import { loadReader } from '../../src/readers/index.ts';
import { fileWith } from './files.js';
import { sinkInto } from './points.js';

/** The rows that the readers find in a file, and their tallies, with no store or workers. */
export async function readRows(path, options = {}) {
  const { inputs } = await openInputs(path, options, []);
  const rows = [];
  const tallies = [];
  for await (const { piece, content } of inputs[0].pieces()) {
    const read = await loadReader(content ? { ...piece, path: fileWith(content) } : piece);
    tallies.push(read(sinkInto(rows)));
  }
  const malformed = tallies.reduce((sum, tally) => sum + (tally.malformed ?? 0), 0);
  return { rows, tallies, malformed, warnings: inputs[0].reading?.warnings };
}
