import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromFile } from 'geotiff';
import { measure, scratch } from '../measure.mjs';
import { gmtJob, inMegabytes, inSeconds, PIXELS, race, wholeJob } from '../surveys.mjs';

const FLAGS = ['', '--cell 1', '--method spline'];

/** Against the true surface, over all the pixels, which go row by row from the north. */
function rmsError(pixels, { bounds, pixel, height }) {
  const truthAt = (i) =>
    height(bounds[0] + ((i % PIXELS) + 0.5) * pixel, bounds[3] - (Math.floor(i / PIXELS) + 0.5) * pixel);
  return Math.sqrt(pixels.reduce((sum, z, i) => sum + (z - truthAt(i)) ** 2, 0) / pixels.length);
}

export default async function ({ runs, surveyOf }) {
  const survey = surveyOf();
  const results = race([gmtJob(survey), ...FLAGS.map((flags, i) => wholeJob(survey, i, flags))], runs);
  measure('gmt grd2xyz out.nc -ZTLf > out.raw');
  const grids = [new Float32Array(new Uint8Array(readFileSync(join(scratch, 'out.raw'))).buffer)];
  for (const i of FLAGS.keys()) grids.push((await (await fromFile(join(scratch, `${i}.tif`))).readRasters())[0]);
  const names = [
    'GMT `blockmean`, `surface`',
    ...FLAGS.map((flags) => (flags ? `tilefit \`${flags}\`` : 'tilefit, no flags')),
  ];
  return [
    [`${survey.points.toLocaleString('en')} points`, 'Wall time', 'Times faster than GMT', 'Peak memory', 'RMS error'],
    ...results.map(({ seconds, ratio, megabytes }, i) => [
      names[i],
      inSeconds(seconds),
      (1 / ratio).toFixed(2),
      inMegabytes(megabytes),
      survey.height ? `${rmsError(grids[i], survey).toFixed(4)} m` : '',
    ]),
  ];
}
