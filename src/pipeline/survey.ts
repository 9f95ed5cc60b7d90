// Accounts for every row that was read.
import { TilefitError } from '../errors.js';
import { union } from '../geometry/bounds.js';
import type { Crs } from '../geometry/crs.js';
import type { Input } from '../input/input.js';
import { GROUND, NOISE, type ClassChoice } from '../input/las/read.js';
import type { Survey } from '../store/manifest.js';
import type { Run } from '../store/spill.js';
import { counted, grouped, listed } from '../words.js';
import type { Ingested } from './ingest.js';
import type { ReadResult } from './tasks/read.js';

/** More malformed rows than both of these mean that the file was misunderstood. */
const FEW_MALFORMED = 10;
const FEW_MALFORMED_SHARE = 0.01;

const sum = <T>(items: T[], term: (item: T) => number | undefined): number =>
  items.reduce((total, item) => total + (term(item) ?? 0), 0);
const pointsIn = (results: ReadResult[]): number => sum(results, ({ runs }) => sum(runs, (run) => run.count));

export function takeSurvey(
  inputs: Input[],
  ingested: Ingested,
  known: { classes: ClassChoice | undefined; crs: Crs | null; warnings: string[] },
): { survey: Survey; runs: Run[] } {
  const byClass = countClasses(ingested.results.flat());
  const choice = chooseClasses(byClass, known.classes);
  const dropped = { runs: [], missing: 0, outOfRange: 0 };
  const results = ingested.results.map((pieces) =>
    pieces.map((piece) => (piece.groundless && byClass.has(GROUND) ? { ...piece, ...dropped } : piece)),
  );
  const all = results.flat();
  const reasons = {
    [choice.reason]: sum([...byClass], ([code, count]) => (choice.wants(code) ? 0 : count)),
    withheld: sum(all, (piece) => piece.withheld),
    missing: sum(all, (piece) => piece.missing),
    outOfRange: sum(all, (piece) => piece.outOfRange),
    malformed: sum(all, (piece) => piece.malformed),
  };
  const skipped = Object.fromEntries(Object.entries(reasons).filter(([, count]) => count > 0));
  const warnings = [...known.warnings, ...inputs.flatMap((input, i) => malformedWarning(input, results[i]))];
  const runs = all.flatMap((piece) => piece.runs);
  if (runs.length === 0) throw noPoints(inputs, skipped, byClass);
  const unused = inputs.filter((_, i) => pointsIn(results[i]) === 0).map(({ name }) => name);
  if (unused.length > 0) warnings.push(`No point was used from ${listed(unused)}.`);

  const used = pointsIn(all);
  const survey: Survey = {
    points: { read: used + sum(Object.values(skipped), (count) => count), used, skipped },
    classes: inputs.some(({ kind }) => kind === 'lidar') ? choice.words : null,
    bounds: runs.map((run) => run.bounds).reduce(union),
    zRange: runs.map((run) => run.zRange).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]),
    crs: known.crs,
    streamed: ingested.streamed,
    warnings,
  };
  return { survey, runs };
}

function countClasses(results: ReadResult[]): Map<number, number> {
  const byClass = new Map<number, number>();
  for (const [code, count] of results.flatMap(({ classes }) => Object.entries(classes ?? {}))) {
    byClass.set(Number(code), (byClass.get(Number(code)) ?? 0) + count);
  }
  return byClass;
}

function chooseClasses(byClass: Map<number, number>, asked: ClassChoice | undefined) {
  const choice = (words: string, wants: (code: number) => boolean, reason = 'class') => ({ words, wants, reason });
  if (asked === 'all') return choice('all classes', () => true);
  if (asked) return choice(`class${asked.length > 1 ? 'es' : ''} ${asked.join(', ')}`, (code) => asked.includes(code));
  if (byClass.has(GROUND)) return choice('ground (class 2)', (code) => code === GROUND);
  return choice('all classes but noise (7, 18), as there is no ground', (code) => !NOISE.includes(code), 'noise');
}

function malformedWarning({ name }: Input, pieces: ReadResult[]): string[] {
  const malformed = sum(pieces, (piece) => piece.malformed);
  if (malformed === 0) return [];
  const places: string[] = [];
  let linesBefore = 0;
  for (const { examples = [], lines = 0 } of pieces) {
    places.push(...examples.map(({ line, text, fault }) => `\n  line ${linesBefore + line + 1}: ${fault}: ${text}`));
    linesBefore += lines;
  }
  const first = places.slice(0, 3).join('');
  const good = pointsIn(pieces) + sum(pieces, (piece) => piece.missing + piece.outOfRange);
  if (malformed <= good && malformed <= Math.max(FEW_MALFORMED, FEW_MALFORMED_SHARE * (good + malformed))) {
    return [`${name}: skipped ${counted(malformed, 'malformed row')}:${first}`];
  }
  const rows = `${grouped(malformed)} of ${counted(good + malformed, 'row')}`;
  throw new TilefitError(
    'input',
    `${name}: ${rows} are malformed. Mend them, or choose the columns with --columns:${first}`,
  );
}

function noPoints(inputs: Input[], skipped: Record<string, number>, byClass: Map<number, number>): TilefitError {
  const reasons = Object.entries(skipped).map(([reason, count]) => `${reason}: ${grouped(count)}`);
  const cause = reasons.length > 0 ? `every row was skipped (${reasons.join(', ')})` : 'the input is empty';
  const present = [...byClass.keys()].sort((a, b) => a - b).join(',');
  const remedy = present ? `Its classes are ${present}: choose among them with --classes` : 'Give rows of x, y and z';
  return new TilefitError(
    'input',
    `${listed(inputs.map(({ name }) => name))}: no points to fit, as ${cause}. ${remedy}.`,
  );
}
