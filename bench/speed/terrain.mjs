import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readHere } from '../../dist/readers/read-here.js';
import { openRequest } from '../../dist/steps/request.js';
import { ROOT } from '../../scripts/stamps.mjs';
import { quoted, scratch, TILEFIT } from '../measure.mjs';
import { inMegabytes, inSeconds, race } from '../surveys.mjs';

const TILE = join(ROOT, '../shared/data/lidar/ign_test_semis_2023_0292_6833_LA93_IGN69.laz');
const FLAGS = ['', '--ground', '--top'];

/** Every return of the IGN tile, with no class, mirrored `copies` times each way. */
async function rawMosaic(copies) {
  const [tile, path] = ['raw.xyz', `raw-${copies}.xyz`].map((name) => join(scratch, name));
  if (!existsSync(tile)) {
    const [options, lines] = [{ method: 'pyramid', classes: 'all' }, []];
    await readHere((await openRequest(TILE, options)).inputs, options, undefined, ({ values }) => {
      for (let at = 0; at < values.length; at += 3) lines.push(values.subarray(at, at + 3).join(' '));
    });
    writeFileSync(tile, lines.join('\n'));
  }
  const { writeMosaic } = await import(pathToFileURL(join(ROOT, '../shared/tools/mosaic.mjs')));
  return { path, ...writeMosaic(tile, path, copies) };
}

function rowsFor(name, { path, points }, flags, runs) {
  const results = race(
    flags.map((flag) => `${TILEFIT} fit ${quoted(path)} -o site ${flag}`),
    runs,
  );
  return results.map(({ seconds, ratio, megabytes }, i) => [
    `${name}, ${(points / 1e6).toFixed(1)} million`,
    flags[i] ? `\`${flags[i]}\`` : 'none',
    inSeconds(seconds),
    ratio.toFixed(2),
    inMegabytes(megabytes),
  ]);
}

export default async function ({ runs, surveyOf }) {
  return [
    ['Cloud', 'Flag', 'Wall time', "Times a plain fit's", 'Peak memory'],
    ...rowsFor('Raw lidar', await rawMosaic(6), FLAGS, runs),
    ...rowsFor('Generated survey', surveyOf(), FLAGS, runs),
    ...rowsFor('Raw lidar', await rawMosaic(13), FLAGS.slice(0, 2), 1),
  ];
}
