import { inMegabytes, inSeconds, race, wholeJob } from '../surveys.mjs';

const MILLIONS = [10, 100];

export default function ({ runs, surveyOf }) {
  const results = race(
    MILLIONS.map((millions) => wholeJob(surveyOf('uniform', 1e6 * millions), 'out', '', '--workers 2')),
    runs,
  );
  return [
    ['Points', 'Wall time', 'Ratio', 'Peak memory', 'Ratio'],
    ...results.map(({ seconds, ratio, megabytes }, i) => [
      `${MILLIONS[i]} million`,
      inSeconds(seconds),
      ratio.toFixed(2),
      inMegabytes(megabytes),
      (megabytes / results[0].megabytes).toFixed(2),
    ]),
  ];
}
