// Finds the columns that say more about a longitude or a latitude than its number does.
import {
  axisOfHemisphere,
  hemisphereNamed,
  isAngle,
  LARGEST_ANGLE,
  readAngle,
  type AngleForm,
  type Hemisphere,
} from './angles.js';
import { axisNameOf, wordsOf } from './axis-names.js';
import { isNumeric, readNumber } from './numbers.js';
import { columnCalled, columnsOf, holdsMostly, refusal, valuesIn, type Table } from './table.js';

const MINUTES = /^(m|mm|mins?|minut(es?|en|os?|i))$/;
const SECONDS = /^(s|ss|secs?|seg|sek|second(s|es?|i)?|segundos?|sekunden?)$/;
const HEMISPHERE_HEADING = /^(ns|ew|eo|we|hem|hemi|hemisph.*|hemisferio|[nsew])$/;
const PACKED_HEADING = /\b(d+\.?mm[.ms]*|dms|ddm|nmea)\b/;
/** East in German and Dutch, and west in French, Italian, Portuguese and Spanish. */
const EAST_OR_WEST = /^o$/i;

function headingOf({ header, units }: Table, column: number): string {
  return (header?.[column] ?? '') + (units?.[column] ? ` (${units[column]})` : '');
}

const headingWords = (table: Table, column: number): string[] => wordsOf(headingOf(table, column));
const isNamedAngle = (table: Table, column: number): boolean => !!axisNameOf(headingOf(table, column))?.isAngle;
const numbersIn = (table: Table, column: number): number[] =>
  valuesIn(table, column)
    .map((field) => readNumber(field) ?? NaN)
    .filter(Number.isFinite);

/** The columns that hold nothing but E and W, and those of N and S. A few slips are allowed. */
function hemisphereColumns(table: Table): number[][] {
  const axisOf = (field: string): number => {
    const hemisphere = EAST_OR_WEST.test(field) ? 'E' : hemisphereNamed(field);
    return hemisphere ? axisOfHemisphere(hemisphere) : -1;
  };
  const worded = columnsOf(table).filter((column) => holdsMostly(table, column, (field) => field.charCodeAt(0) > 64));
  return [0, 1].map((axis) =>
    worded.filter((column) => {
      const axes = valuesIn(table, column).map(axisOf);
      return !axes.includes(1 - axis) && axes.filter((each) => each === axis).length > 0.75 * axes.length;
    }),
  );
}

/** The columns of minutes and seconds that follow one of whole degrees. With no header, its hemisphere tells them. */
export function finerColumns(table: Table, column: number, hemisphere = -1): number[] {
  const name = axisNameOf(headingOf(table, column));
  const isNamed = (each: number, unit: RegExp): boolean => {
    const heading = headingOf(table, each).replace(/['′]/, ' min').replace(/["″]/, ' sec');
    const words = wordsOf(heading).map((word) => word.replace(/^(lat|long?)(?=[ms])/, ''));
    const others = words.filter((word) => !unit.test(word));
    // A lone "min" may be a minimum, unless the other axis has one too.
    const isAlone = axisNameOf(heading)?.axis !== name?.axis && !/^l/i.test(heading);
    if (isAlone && table.header!.filter((other) => other === table.header![each]).length < 2) return false;
    return others.length < words.length && others.every((word) => axisNameOf(word)?.axis === name?.axis);
  };
  const is = (each: number, unit: RegExp): boolean =>
    (table.header ? !!name?.isAngle && isNamed(each, unit) : each < hemisphere && hemisphere <= column + 3) &&
    holdsMostly(table, each, (field) => readNumber(field)! >= 0 && readNumber(field)! <= 60);
  if (!is(column + 1, MINUTES) || !numbersIn(table, column).every(Number.isInteger)) return [];
  return is(column + 2, SECONDS) ? [column + 1, column + 2] : [column + 1];
}

/** The columns of longitude and latitude, if the rows' own letters tell which is which. */
export function columnsByHemisphere(table: Table, numeric: number[]): number[] | undefined {
  const hasLetter = (axis: number) => (field: string) => {
    const hemisphere = isAngle(field) && readAngle(field)!.hemisphere;
    return !!hemisphere && axisOfHemisphere(hemisphere) === axis;
  };
  const others = columnsOf(table).filter((column) => !numeric.includes(column));
  const suffixed = [0, 1].map((axis) => others.filter((column) => holdsMostly(table, column, hasLetter(axis))));
  if (suffixed.every(({ length }) => length === 1)) return suffixed.flat();
  const letters = hemisphereColumns(table);
  if (!letters.every(({ length }) => length === 1)) return undefined;
  const beside = (step: number): number[] => letters.map(([column]) => column + step);
  return [beside(-1), beside(1)].find((columns) => columns.every((column) => numeric.includes(column)));
}

/** How to read x and y, unless they are plain numbers. */
export function angleFormsOf(table: Table, columns: number[]): { forms?: AngleForm[]; warnings: string[] } {
  const warnings: string[] = [];
  if (isNamedAngle(table, columns[0])) requireNoQuadrant(table);
  const letters = hemisphereColumns(table);
  const forms = columns.slice(0, 2).map((column, axis): AngleForm | undefined => {
    const isNamed = isNamedAngle(table, column);
    const hemisphere = hemisphereColumnFor(table, column, axis, letters, warnings);
    const [minutes, seconds] = finerColumns(table, column, hemisphere).filter((each) => !columns.includes(each));
    const isWritten = (field: string): boolean => !isNumeric(field) && readAngle(field) !== undefined;
    const hasAngles = isNamed ? valuesIn(table, column).some(isWritten) : holdsMostly(table, column, isAngle);
    if (isNamed && !hasAngles && minutes === undefined) requireUnpacked(table, column);
    const isReversed = isNamed && hemisphere === undefined && countsBackwards(table, column, axis, warnings);
    const isPlain = !hasAngles && !isReversed && hemisphere === undefined && minutes === undefined;
    return isPlain ? undefined : { minutes, seconds, hemisphere, isReversed };
  });
  if (forms.some(Boolean)) return { forms: forms.map((form) => form ?? {}), warnings };
  if ([0, 1].every((axis) => isNamedAngle(table, columns[axis]) && looksPacked(table, columns[axis], axis))) {
    warnings.push(
      "its longitudes and latitudes look like NMEA's ddmm.mm. If they are, convert them to decimal degrees",
    );
  }
  return { warnings };
}

function hemisphereColumnFor(table: Table, column: number, axis: number, letters: number[][], warnings: string[]) {
  const [nearest] = letters[axis].toSorted((a, b) => Math.abs(a - column - 0.5) - Math.abs(b - column - 0.5)) as (
    number | undefined
  )[];
  const isNamed = isNamedAngle(table, column);
  const isPaired = letters[1 - axis].length > 0;
  if (nearest === undefined || !(isNamed || isPaired)) return undefined;
  const values = valuesIn(table, nearest);
  const turns = values.some((field) => !['N', 'E'].includes(hemisphereNamed(field) ?? ''));
  const numbers = numbersIn(table, column).map(Math.abs);
  if (2 * numbers.filter((value) => value > LARGEST_ANGLE[axis]).length > numbers.length) {
    // Eastings and northings may be marked E and N, and a UTM zone's hemisphere changes no sign.
    if (!looksPacked(table, column, axis) && !(isPaired && turns)) return undefined;
    const found = `${columnCalled(table, column)} has a hemisphere, but ${numbers[0]} is not in degrees`;
    throw refusal(table, `${found}. Convert it to signed decimal degrees`);
  }
  const heading = table.header?.[nearest];
  const isLabelled =
    !heading || isNamedAngle(table, nearest) || wordsOf(heading).some((word) => HEMISPHERE_HEADING.test(word));
  if (!isPaired && !isLabelled) {
    if (turns) {
      const called = `${columnCalled(table, nearest)} was not taken for the hemisphere of ${columnCalled(table, column)}`;
      warnings.push(`${called}. If it is that, name it "hemisphere"`);
    }
    return undefined;
  }
  if (values.some((field) => EAST_OR_WEST.test(field))) throw eastOrWest(table, nearest);
  return nearest;
}

function requireNoQuadrant(table: Table): void {
  const quadrant = columnsOf(table).find(
    (column) =>
      headingWords(table, column).some((word) => /^(hem|quad)/.test(word)) &&
      holdsMostly(table, column, (field) => /^([NS]\W?[EW]|[EW]\W?[NS])$/i.test(field)),
  );
  if (quadrant === undefined) return;
  throw refusal(
    table,
    `${columnCalled(table, quadrant)} holds two hemispheres. Give each a column, or use signed degrees`,
  );
}

function eastOrWest(table: Table, column: number): Error {
  return refusal(
    table,
    `the O of ${columnCalled(table, column)} is east in some languages and west in others. Write E or W`,
  );
}

/** The hemisphere that a heading such as "Longitude (°W)" gives, unless it names both, as "(E/W)" does. */
function hemisphereOfHeading(table: Table, column: number, axis: number): Hemisphere | undefined {
  const words = headingWords(table, column).map((word) => word.replace(/^deg(rees?)?(?=[nsew]$)/, ''));
  const named = new Set(words.flatMap((word) => hemisphereNamed(word) ?? []));
  const onAxis = [...named].filter((hemisphere) => axisOfHemisphere(hemisphere) === axis);
  const isSigned = words.some((word) => /^neg(ative)?$/.test(word)) || /[([ ]-|-[)\]]/.test(headingOf(table, column));
  // In "lat (d m s)" the s is seconds.
  if (isSigned || words.includes('m')) return undefined;
  if (axis === 0 && onAxis.length === 0 && words.some((word) => EAST_OR_WEST.test(word)))
    throw eastOrWest(table, column);
  return onAxis.length === 1 ? onAxis[0] : undefined;
}

function countsBackwards(table: Table, column: number, axis: number, warnings: string[]): boolean {
  const hemisphere = hemisphereOfHeading(table, column, axis);
  if (hemisphere !== 'S' && hemisphere !== 'W') return false;
  const angles = valuesIn(table, column).flatMap((field) => readAngle(field) ?? []);
  if (!angles.some(({ isNegative }) => isNegative)) return true;
  const called = `${columnCalled(table, column)} counts ${axis ? 'south' : 'west'}`;
  if (angles.some(({ isNegative, size }) => !isNegative && size > 0))
    throw refusal(
      table,
      `${called}, and has numbers of both signs. Give degrees ${axis ? 'north' : 'east'}, and name them so`,
    );
  warnings.push(`${called}, and its numbers are negative already, so they are used as they are`);
  return false;
}

function requireUnpacked(table: Table, column: number): void {
  if (!PACKED_HEADING.test(headingWords(table, column).join(' '))) return;
  const found = `${columnCalled(table, column)} packs degrees and minutes into one number`;
  throw refusal(table, `${found}. Convert it to decimal degrees, and name it so`);
}

/** As ddmm.mm. */
function looksPacked(table: Table, column: number, axis: number): boolean {
  const sizes = numbersIn(table, column).map(Math.abs);
  return (
    sizes.some((size) => size > LARGEST_ANGLE[axis]) &&
    sizes.every((size) => size <= (axis ? 9000 : 18000) && size % 100 < 60)
  );
}

/** For a file whose values cannot be looked at: a column whose heading says that it holds part of an angle. */
export function partOfAngleNamed(table: Table, columns: number[]): number | undefined {
  if (!columns.slice(0, 2).some((column) => isNamedAngle(table, column))) return undefined;
  const isHemisphere = (column: number): boolean =>
    !holdsMostly(table, column, (field) => readNumber(field) !== undefined) &&
    (isNamedAngle(table, column) ? /ref|dir|hem/ : /^(n_?s|e_?w|hem|hemi|hemisphere)$/).test(
      table.header![column].toLowerCase(),
    );
  const { forms = [] } = angleFormsOf(table, columns);
  const reversed = columns.find((_, axis) => forms.at(axis)?.isReversed);
  return reversed ?? forms.find(({ minutes }) => minutes !== undefined)?.minutes ?? columnsOf(table).find(isHemisphere);
}
