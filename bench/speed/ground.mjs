import { join } from 'node:path';
import { bytesUnder, measure, quoted, scratch, TILEFIT } from '../measure.mjs';
import { gmtJob, inMegabytes, inSeconds, race, wholeJob } from '../surveys.mjs';

const FLAGS = ['', '--clean'];

function gmtError({ tests }) {
  const rows = measure(`gmt grdtrack ${quoted(tests)} -Gout.nc -o2,3`)
    .stdout.trim()
    .split('\n');
  const errors = rows.map((row) => row.split('\t').reduce((z, gridded) => gridded - z)).filter(Number.isFinite);
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

/** The error at the held-out points, and the store's bytes a point, from one more run. */
function judge(survey, flags) {
  measure(`rm -rf site && ${TILEFIT} fit ${quoted(survey.path)} -o site ${flags}`);
  const { rms } = JSON.parse(measure(`${TILEFIT} check site ${quoted(survey.tests)} --json`).stdout);
  return [rms, (bytesUnder(join(scratch, 'site')) / survey.points).toFixed(1)];
}

export default function ({ runs, mosaicOf }) {
  const survey = mosaicOf();
  const results = race([gmtJob(survey), ...FLAGS.map((flags) => wholeJob(survey, 'out', flags))], runs);
  const judged = [[gmtError(survey), ''], ...FLAGS.map((flags) => judge(survey, flags))];
  const names = ['GMT `blockmean`, `surface`', 'tilefit, no flags', 'tilefit `--clean`'];
  return [
    [
      `Real ground, ${survey.points.toLocaleString('en')} points`,
      'Wall time',
      'Times faster than GMT',
      'Peak memory',
      'Hold-out error',
      'Store, bytes a point',
    ],
    ...results.map(({ seconds, ratio, megabytes }, i) => [
      names[i],
      inSeconds(seconds),
      (1 / ratio).toFixed(2),
      inMegabytes(megabytes),
      `${judged[i][0].toFixed(4)} m`,
      judged[i][1],
    ]),
  ];
}
