import { fileURLToPath } from 'node:url';
import { measure, median, quoted } from '../measure.mjs';
import { inSeconds, race, wholeJob } from '../surveys.mjs';

const PHASES = {
  start: 'Start, and open the store',
  read: 'Read, sort and spill',
  tune: 'Tune',
  bin: 'Bin the coarse levels',
  fit: 'Fit',
  assess: 'Assess',
  export: 'Export, and finish',
};

/** The command for one of the functions in parts.mjs. */
export function part(name, input) {
  return `${quoted(process.execPath)} ${quoted(fileURLToPath(new URL('parts.mjs', import.meta.url)))} ${name} ${input}`;
}

export default function ({ runs, surveyOf }) {
  const survey = surveyOf();
  const input = quoted(survey.path);
  const [whole, floor] = race([wholeJob(survey, 'out'), part('parse', input)], runs);
  const rounds = Array.from({ length: runs }, () => {
    measure('rm -rf site && sync');
    return JSON.parse(measure(`${part('phases', input)} ${survey.pixel}`).stdout);
  });
  const rows = Object.entries(PHASES).map(([phase, name]) => [name, median(rounds.map((round) => round[phase] ?? 0))]);
  return [
    ['Phase', 'Wall time', 'Share of the job'],
    ...[...rows, ['The floor: start, read and parse, on two threads', floor.seconds]].map(([name, seconds]) => [
      name,
      inSeconds(seconds),
      `${Math.round((100 * seconds) / whole.seconds)}%`,
    ]),
  ];
}
