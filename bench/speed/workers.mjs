import { inMegabytes, inSeconds, race, wholeJob } from '../surveys.mjs';

export default function ({ runs, surveyOf }) {
  const survey = surveyOf();
  const jobs = [1, 2].map((workers) => wholeJob(survey, 'out', `--workers ${workers}`));
  return [
    ['Workers', 'Wall time', 'Times faster than one', 'Peak memory'],
    ...race(jobs, runs).map(({ seconds, ratio, megabytes }, i) => [
      i + 1,
      inSeconds(seconds),
      (1 / ratio).toFixed(2),
      inMegabytes(megabytes),
    ]),
  ];
}
