import { inMegabytes, inSeconds, race, wholeJob } from '../surveys.mjs';

const LAYOUTS = ['uniform', 'clustered', 'tracks', 'lake'];

export default function ({ runs, surveyOf }) {
  const jobs = LAYOUTS.map((layout) => wholeJob(surveyOf(layout), 'out', '--workers 2'));
  return [
    ['Layout', 'Wall time', "Times uniform's", 'Peak memory'],
    ...race(jobs, runs).map(({ seconds, ratio, megabytes }, i) => [
      LAYOUTS[i],
      inSeconds(seconds),
      ratio.toFixed(2),
      inMegabytes(megabytes),
    ]),
  ];
}
