import { floaterIske } from '../../scripts/meshless-trials.mjs';
import { median, printTable } from '../measure.mjs';

const SEEDS = 9;
const FIGURES = ['separation', 'fill', 'uniformity', 'radius', 'error'];
const TABLE_1 = [
  [0.0731, 0.1957, 0.373, 1.957, 0.1288],
  [0.0316, 0.0993, 0.318, 0.993, 0.0219],
  [0.0148, 0.0456, 0.325, 0.456, 0.0012],
  [0.0001, 0.0423, 0.002, 0.1, 0.0011],
];
const brief = (value) => Number(value.toPrecision(3));
const spanOf = (values) => `${brief(median(values))} (${brief(Math.min(...values))} to ${brief(Math.max(...values))})`;

const runs = Array.from({ length: SEEDS }, (_, seed) => floaterIske(seed + 1, { trend: false }));
console.log(
  `\nFloater and Iske, table 1: the median over ${SEEDS} sets of points. The paper's figures are in brackets.\n`,
);
printTable(
  ['Points', 'q', 'Q', 'ρ', 'α', 'Largest error'],
  TABLE_1.map((theirs, k) => [
    runs[0].steps[k].points,
    ...FIGURES.map((name, i) => `${brief(median(runs.map(({ steps }) => steps[k][name])))} (${theirs[i]})`),
  ]),
);
console.log();
const finals = runs.map(({ steps }) => steps.at(-1).error);
printTable(
  ['', 'Median (range)', 'Paper'],
  [
    ['Final error', spanOf(finals), 0.0011],
    ['One step, α = 0.165', spanOf(runs.map((run) => run.oneStepError)), 0.1117],
    ['Ratio', spanOf(runs.map((run, i) => run.oneStepError / finals[i])), 102],
  ],
);
