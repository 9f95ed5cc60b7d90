// Accounts for every row that was read.
import { badInput, type TilefitError } from '../core/errors.js';
import { sumOver } from '../core/numbers.js';
import { counted, grouped, listed, short } from '../core/words.js';
import { allOutside, type Outside } from './crop.js';
import { GROUND, NOISE, type ClassChoice } from './las/classes.js';
import { lasReader } from './las/index.js';
import type { ColumnsUsed, Input, Tally } from './reader.js';

/** A piece's tally, and what became of the rows that its reader passed on. */
export interface PieceCounts extends Tally {
  used: number;
  skipped: Partial<Record<string, number>>;
}

/** More malformed rows than both of these mean that the file was misunderstood. */
const FEW_MALFORMED = 10;
const FEW_MALFORMED_SHARE = 0.01;

const LONGEST_FOOTER = 15;

const pointsIn = (pieces: PieceCounts[]): number => sumOver(pieces, (piece) => piece.used);

/** `read` has the pieces of each input in order. Those whose points count are returned as `pieces`. */
export function accountFor<Counts extends PieceCounts>(
  inputs: Input[],
  read: Counts[][],
  asked: ClassChoice | undefined,
) {
  const all = read.flat();
  const byClass = countClasses(all);
  const choice = chooseClasses(byClass, asked);
  const results = read.map((pieces) => pieces.filter((piece) => !(piece.groundless && groundIn(byClass).length > 0)));
  const pieces = results.flat();
  const leftOut = [...byClass].filter(([code]) => !choice.wants(code));
  const outside = allOutside(all.map((piece) => piece.outside));
  const reasons: Record<string, number> = {
    [choice.reason]: sumOver(leftOut, ([, count]) => count),
    withheld: sumOver(all, (piece) => piece.withheld),
    overlap: sumOver(all, (piece) => piece.overlap),
    returns: sumOver(all, (piece) => piece.otherReturns),
    outside: outside.count,
    malformed: sumOver(all, (piece) => piece.malformed) - sumOver(read, footerOf),
    footer: sumOver(read, footerOf),
  };
  for (const [reason, count] of pieces.flatMap((piece) =>
    [piece.unused ?? {}, piece.skipped].flatMap((counts) => Object.entries(counts)),
  )) {
    reasons[reason] = (reasons[reason] ?? 0) + count!;
  }
  const skipped = Object.fromEntries(Object.entries(reasons).filter(([, count]) => count > 0));
  const warnings = inputs.flatMap((input, i) => [
    ...malformedWarning(input, results[i]),
    ...headerWarning(input, read[i]),
  ]);
  warnings.unshift(...readingWarnings(inputs));
  const used = pointsIn(pieces);
  if (used === 0) throw noPoints(inputs, skipped, byClass, outside);
  // To leave out whole files is what --bounds is for.
  const isCropped = (i: number): boolean => read[i].some((piece) => piece.outside);
  const unused = inputs.filter((_, i) => pointsIn(results[i]) === 0 && !isCropped(i)).map(({ name }) => name);
  if (unused.length > 0) warnings.push(`No point was used from ${listed(unused)}.`);
  return {
    pieces,
    points: { read: used + sumOver(Object.values(skipped), (count) => count), used, skipped },
    classes: inputs.some(({ reader }) => reader === lasReader.name) ? choice.words : null,
    /** Undefined if there were no lidar points to choose among. */
    hasGround: byClass.size > 0 ? groundIn(byClass).length > 0 : undefined,
    classesLeftOut: Object.fromEntries(leftOut),
    warnings,
  };
}

/** The names of the inputs, by each of the things that `sayings` gives for them. */
function inputsBy(inputs: Input[], sayings: (input: Input) => string[]): [saying: string, names: string][] {
  const names = new Map<string, string[]>();
  for (const input of inputs) {
    for (const saying of sayings(input)) (names.get(saying) ?? names.set(saying, []).get(saying)!).push(input.name);
  }
  return [...names].map(([saying, each]) => [saying, listed(each, 3)]);
}

function readingWarnings(inputs: Input[]): string[] {
  return inputsBy(inputs, ({ reading }) => reading?.warnings ?? []).map(([warning, names]) => `${names}: ${warning}.`);
}

export function columnsUsedBy(inputs: Input[]): ColumnsUsed[] {
  const layouts = inputsBy(inputs, ({ reading }) => (reading ? [JSON.stringify(reading.columns)] : []));
  return layouts.map(([columns, names]) => ({
    ...(JSON.parse(columns) as ColumnsUsed),
    ...(layouts.length > 1 && { inputs: names }),
  }));
}

const groundIn = (byClass: Map<number, number>): number[] => GROUND.filter((code) => byClass.has(code));
const classesCalled = (codes: number[]): string => `class${codes.length > 1 ? 'es' : ''} ${codes.join(', ')}`;

function countClasses(results: Tally[]): Map<number, number> {
  const byClass = new Map<number, number>();
  for (const [code, count] of results.flatMap(({ classes }) => Object.entries(classes ?? {}))) {
    byClass.set(Number(code), (byClass.get(Number(code)) ?? 0) + count);
  }
  return byClass;
}

function chooseClasses(byClass: Map<number, number>, asked: ClassChoice | undefined) {
  const choice = (words: string, wants: (code: number) => boolean, reason = 'class') => ({ words, wants, reason });
  if (asked === 'all') return choice('all classes', () => true);
  const isSignal = (code: number): boolean => !NOISE.includes(code);
  if (asked === 'all but noise') return choice('all classes but noise (7, 18)', isSignal, 'noise');
  if (asked) return choice(classesCalled(asked), (code) => asked.includes(code));
  const ground = groundIn(byClass);
  if (ground.length > 0) return choice(`ground (${classesCalled(ground)})`, (code) => ground.includes(code));
  return choice('all classes but noise (7, 18), as there is no ground', isSignal, 'noise');
}

function footerOf(pieces: Tally[]): number {
  const trailing = pieces.at(-1)?.trailing ?? 0;
  return trailing <= LONGEST_FOOTER ? trailing : 0;
}

function headerWarning({ name }: Input, pieces: Tally[]): string[] {
  const outside = sumOver(pieces, (piece) => piece.outsideHeader);
  return outside > 0
    ? [`${name}: the bounds in its header leave out ${counted(outside, 'point')}. The points' own are used.`]
    : [];
}

function malformedWarning({ name }: Input, pieces: PieceCounts[]): string[] {
  const malformed = sumOver(pieces, (piece) => piece.malformed) - footerOf(pieces);
  if (malformed === 0) return [];
  const places: string[] = [];
  let linesBefore = 0;
  for (const { examples = [], lines = 0 } of pieces) {
    places.push(...examples.map(({ line, text, fault }) => `\n  line ${linesBefore + line + 1}: ${fault}: ${text}`));
    linesBefore += lines;
  }
  const first = places.slice(0, Math.min(malformed, 3)).join('');
  const good = sumOver(pieces, ({ used, outside, skipped }) =>
    sumOver([used, outside?.count, ...Object.values(skipped)], (count) => count),
  );
  if (malformed <= good && malformed <= Math.max(FEW_MALFORMED, FEW_MALFORMED_SHARE * (good + malformed))) {
    return [`${name}: skipped ${counted(malformed, 'malformed row')}:${first}`];
  }
  const rows = `${grouped(malformed)} of ${counted(good + malformed, 'row')}`;
  throw badInput(`${name}: ${rows} are malformed. Mend them, or choose the columns with --columns:${first}`);
}

function noPoints(
  inputs: Input[],
  skipped: Record<string, number>,
  byClass: Map<number, number>,
  outside: Outside,
): TilefitError {
  const reasons = Object.entries(skipped).map(([reason, count]) => `${reason}: ${grouped(count)}`);
  const cause = reasons.length > 0 ? `every row was skipped (${reasons.join(', ')})` : 'the input is empty';
  const present = [...byClass.keys()].sort((a, b) => a - b).join(',');
  const [, remedy] = [
    [present, `Its classes are ${present}: choose among them with --classes`],
    [skipped.overlap, 'Leave out --drop-overlap'],
    [skipped.returns, 'Leave out --returns'],
    [outside.count, `They lie within ${outside.extent.map(short).join()} as they are read, which --bounds must meet`],
    [true, 'Give rows of x, y and z'],
  ].find(([applies]) => applies)!;
  return badInput(`${listed(inputs.map(({ name }) => name))}: there are no points, as ${cause}. ${remedy}.`);
}
