// node parts.mjs <name> <input>
// Parts of a job, each as a process of its own, so that it is timed with its start.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread, Worker, workerData } from 'node:worker_threads';

const onTwoThreads = (name, items) =>
  Promise.all(
    [0, 1].map((thread) => {
      const own = items.filter((_, i) => i % 2 === thread);
      return once(new Worker(new URL(import.meta.url), { workerData: { name, own } }), 'exit');
    }),
  );

async function fitWith(input, onProgress, options) {
  const { fit } = await import('../../dist/api/fit.js');
  await fit(input, 'site', { workers: 2, onProgress, ...options });
}

const PARTS = {
  decode: (folder) =>
    onTwoThreads(
      'decode',
      readdirSync(folder).map((name) => join(folder, name)),
    ),
  ingest: (input) => fitWith(input, ({ done, total }) => done === total && process.exit(0)),
  async parse(input) {
    const { openInputs } = await import('../../dist/readers/open.js');
    const [file] = (await openInputs(input, {}, [])).inputs;
    await onTwoThreads(
      'parse',
      [...file.pieces()].map(({ piece }) => piece),
    );
  },
  /** Prints the seconds from each phase's first report to the next one's. */
  async phases(input, pixel) {
    const starts = { start: 0 };
    await fitWith(input, ({ phase }) => (starts[phase] ??= performance.now()), {
      export: 'out.tif',
      resolution: Number(pixel),
    });
    const ends = [...Object.values(starts).slice(1), performance.now()];
    console.log(
      JSON.stringify(
        Object.fromEntries(Object.entries(starts).map(([phase, start], i) => [phase, (ends[i] - start) / 1000])),
      ),
    );
  },
};

const ON_A_THREAD = {
  async decode(paths) {
    const lazPerf = await (await import('laz-perf')).createLazPerf();
    for (const bytes of paths.map((path) => readFileSync(path))) {
      const [source, record, reader] = [lazPerf._malloc(bytes.length), lazPerf._malloc(1024), new lazPerf.LASZip()];
      lazPerf.HEAPU8.set(bytes, source);
      reader.open(source, bytes.length);
      for (let left = reader.getCount(); left > 0; left--) reader.getPoint(record);
      reader.delete();
      lazPerf._free(source);
    }
  },
  async parse(pieces) {
    const { readText } = await import('../../dist/readers/text/read.js');
    for (const piece of pieces) readText(piece, { add() {} });
  },
};

await (isMainThread ? PARTS[process.argv[2]](...process.argv.slice(3)) : ON_A_THREAD[workerData.name](workerData.own));
