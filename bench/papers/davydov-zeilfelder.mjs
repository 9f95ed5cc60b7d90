import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CASES, meanLargestError, TABLE_1, TABLE_2 } from '../../scripts/spline-trials.mjs';
import { ROOT } from '../../scripts/stamps.mjs';
import { measure, printTable, quoted, requireTools, scratch } from '../measure.mjs';

/** The paper takes 40 everywhere. Large sets vary less, and take longer. */
const seedsFor = (points) => Math.min(40, Math.max(4e5 / points, 8));
const store = join(scratch, 'spline');
const beside = (ours, theirs) => `${Number(ours.toPrecision(3))} (${theirs})`;
const besideTiny = (ours, theirs) => `${ours.toExponential(1)} (${theirs.toExponential(1)})`;
const percentages = (shares) => shares.map((share) => Math.round(share)).join(' ');
requireTools({ time: 'time' });

console.log("\nDavydov and Zeilfelder, sections 6.3 to 6.6. The paper's figures are in brackets.\n");
const cases = [];
for (const { name, max, rms, degrees, run } of CASES) {
  const ours = await run(store);
  const shares = percentages(ours.degrees.map((share) => 100 * share)) + (degrees ? ` (${percentages(degrees)})` : '');
  cases.push([name, beside(ours.max, max), beside(ours.rms, rms), (ours.rms / rms).toFixed(2), shares]);
}
printTable(['', 'Largest error', 'RMS error', 'Ratio', '% of fits by degree'], cases);

console.log(`\nTable 1: the largest error, as a mean over seeds.\n`);
const rows = new Map();
for (const trial of TABLE_1) {
  const mean = meanLargestError(trial, seedsFor(trial.points));
  rows.set(trial.points, [
    ...(rows.get(trial.points) ?? [trial.points, seedsFor(trial.points)]),
    besideTiny(mean, trial.max),
  ]);
}
printTable(['Points', 'Seeds', 'Q1', 'Q1av', 'SQ2', 'SQ2av'], [...rows.values()]);

console.log('\nTable 2. Each runs in a process of its own, which also makes the points and measures the errors.\n');
const trials = JSON.stringify(pathToFileURL(join(ROOT, 'scripts/spline-trials.mjs')));
const large = TABLE_2.map((trial) => {
  const script = `const errors = await (await import(${trials})).approximation('large', ${JSON.stringify(trial)}, 1);
    console.log(JSON.stringify(errors));`;
  const { megabytes, stdout } = measure(`${quoted(process.execPath)} --input-type=module -e ${quoted(script)}`);
  const { max, rms } = JSON.parse(stdout);
  const errors = [besideTiny(max, trial.max), besideTiny(rms, trial.rms), (rms / trial.rms).toFixed(2)];
  return [trial.points, trial.operator, ...errors, `${megabytes.toFixed(0)} MB`];
});
printTable(['Points', 'Operator', 'Largest error', 'RMS error', 'Ratio', 'Peak memory'], large);
