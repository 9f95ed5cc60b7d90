import { inMegabytes, inSeconds, race, wholeJob } from '../surveys.mjs';

/** Of the IGN tile along each side. */
const COPIES = [8, 25];

export default function ({ runs, surveyOf, mosaicOf }) {
  const pairs = {
    Generated: () => [1e7, 1e8].map((points) => surveyOf('uniform', points)),
    ...(mosaicOf && { 'Real ground, to 2 m pixels': () => COPIES.map((copies) => mosaicOf(copies)) }),
  };
  const rows = Object.entries(pairs).flatMap(([name, make]) => {
    const surveys = make();
    const results = race(
      surveys.map((survey) => wholeJob(survey, 'out', '--workers 2')),
      runs,
    );
    return results.map(({ seconds, ratio, megabytes }, i) => [
      name,
      `${(surveys[i].points / 1e6).toFixed(1)} million`,
      inSeconds(seconds),
      ratio.toFixed(2),
      inMegabytes(megabytes),
    ]);
  });
  return [['Survey', 'Points', 'Wall time', 'Ratio', 'Peak memory'], ...rows];
}
