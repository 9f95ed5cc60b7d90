// npm run bench:meshless -- [scale] [scipy] [holdout] [layouts] [method...]
// The meshless methods' time and memory as the points grow, against SciPy, their hold-out errors, and awkward surveys.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../scripts/stamps.mjs';
import { surveyPoints, writeSurvey } from '../scripts/survey.mjs';
import { machine, measure, printTable, quoted, requireTools, scratch, TILEFIT } from './measure.mjs';

const MESHLESS = ['mls', 'shepard', 'lagrange', 'rbf', 'multistep'];
const VARIANTS = ['mls --interpolate', 'rbf --smoothing 1', 'rbf --composite'];
const words = process.argv.slice(2);
const chosen = (all) => {
  const named = all.filter((each) => words.includes(each.split(' ')[0]));
  return named.length > 0 ? named : all;
};

function survey(count, layout = 'uniform') {
  const name = `${layout}-${count}.xyz`;
  if (!statSync(join(scratch, name), { throwIfNoEntry: false })) writeSurvey(join(scratch, name), { count, layout });
  return name;
}

function fitted(input, method) {
  const store = join(scratch, 'store');
  rmSync(store, { recursive: true, force: true });
  const cost = measure(`${TILEFIT} fit ${quoted(input)} -o store --method ${method}`);
  const files = readdirSync(store, { recursive: true }).map((name) => statSync(join(store, name)));
  return { ...cost, bytes: files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0) };
}

const checked = (points) => JSON.parse(measure(`${TILEFIT} check store ${quoted(points)} --json`).stdout).rms;
const costOf = ({ seconds, megabytes }) => `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`;

function scale() {
  const rows = chosen([...MESHLESS, 'rbf --kernel wendland', 'rbf --composite']).map((method) => {
    const [small, large] = [2e5, 2e6].map((count) => fitted(survey(count), method));
    return [
      method,
      costOf(small),
      costOf(large),
      (large.seconds / small.seconds).toFixed(1),
      (large.bytes / 2e6).toFixed(0),
    ];
  });
  printTable(['Method', '200,000 points', '2,000,000 points', 'Ratio of times', 'Bytes a point'], rows);
}

function layouts() {
  const names = ['clustered', 'tracks', 'lake'];
  const rows = chosen(MESHLESS).map((method) => [
    method,
    ...names.map((name) => costOf(fitted(survey(2e5, name), method))),
  ]);
  printTable(['200,000 points', ...names], rows);
}

function scipy() {
  // Debian's, and any other version that is on the PATH.
  const versionOf = (python) => spawnSync(python, ['-c', 'import scipy; print(scipy.__version__)']).stdout?.toString();
  const pythons = new Map(
    ['/usr/bin/python3', 'python3'].map((each) => [versionOf(each), each]).filter(([version]) => version),
  );
  if (pythons.size === 0) return console.error("This needs SciPy (Debian's python3-scipy).");
  const input = survey(2e5);
  const truth = [...surveyPoints({ count: 2e5, noise: 0, seed: 2 })];
  writeFileSync(join(scratch, 'places.xyz'), truth.map(([x, y]) => `${x} ${y}\n`).join(''));
  const script = `import numpy as np, scipy
from scipy.interpolate import RBFInterpolator
points, places = np.loadtxt('${input}'), np.loadtxt('places.xyz')
_, distinct = np.unique(points[:, :2], axis=0, return_index=True)
heights = RBFInterpolator(points[distinct, :2], points[distinct, 2], neighbors=64)(places)
np.savetxt('out.xyz', np.column_stack([places, heights]))
print(scipy.__version__)`;
  const commands = [
    `${TILEFIT} fit ${input} -o store --overwrite --method rbf --max-gap none && ${TILEFIT} sample store places.xyz > out.xyz`,
    ...[...pythons.values()].map((python) => `${python} -c ${quoted(script)}`),
  ];
  const [ours, ...theirs] = commands.map((command) => {
    const cost = measure(command);
    const lines = readFileSync(join(scratch, 'out.xyz'), 'utf8').trim().split('\n');
    const squares = lines.reduce((sum, line, i) => sum + (line.split(' ')[2] - truth[i][2]) ** 2, 0);
    return { ...cost, rms: Math.sqrt(squares / lines.length) };
  });
  const row = (name, run) => [name, costOf(run), (run.seconds / ours.seconds).toFixed(1), run.rms.toPrecision(3)];
  printTable(
    ['Fit 200,000 points, and sample as many', 'Cost', 'Ratio of times', 'RMS error'],
    [row('tilefit, rbf', ours), ...theirs.map((run) => row(`SciPy ${run.stdout.trim()}, 64 neighbours`, run))],
  );
}

function holdout() {
  const folder = join(ROOT, '../shared/data/holdout');
  const peers = Object.entries(JSON.parse(readFileSync(join(folder, 'peers.json'), 'utf8')));
  const best = peers.map(([, errors]) => Math.min(...Object.values(errors).filter((error) => error !== null)));
  const rows = chosen(['pyramid', 'spline', ...MESHLESS, ...VARIANTS]).map((method) => {
    const errors = peers.map(([name]) => {
      fitted(join(folder, `${name}.train.xyz.gz`), `${method} --max-gap none`);
      return checked(join(folder, `${name}.test.xyz.gz`));
    });
    const mean = Math.exp(errors.reduce((sum, error, i) => sum + Math.log(error / best[i]), 0) / errors.length);
    return [method, ...errors.map((error) => error.toPrecision(3)), mean.toFixed(2)];
  });
  printTable(
    ['RMS error', ...peers.map(([name]) => name), 'Ratio'],
    [['Best peer', ...best.map((error) => error.toPrecision(3)), '1'], ...rows],
  );
}

const PARTS = { scale, layouts, scipy, holdout };
requireTools({ time: 'time' });
console.log(machine);
for (const part of chosen(Object.keys(PARTS))) {
  console.log();
  PARTS[part]();
}
