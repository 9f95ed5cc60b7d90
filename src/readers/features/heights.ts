// Decides what gives the features their z: their geometry, or an attribute.
import { badInput, refuse } from '../../core/errors.js';
import { excerpt, listed } from '../../core/words.js';
import { axisNameOf, RANK } from '../text/axis-names.js';
import { findHeading } from '../text/columns.js';
import type { DecimalMark } from '../text/grouping.js';
import { GROUPED, readNumber } from '../text/numbers.js';
import type { Field, Value } from './layer.js';

/** What `--z` calls the geometry's own z. */
export const GEOMETRY = 'geometry';

const IDENTIFIER = /^(.*_)?(o?f?id|objectid|no|nr|pt|point|code|index|cat)$|^(id|fk)_|^shape_(len|area)/i;
const GROUPINGS = { point: ',', comma: '.' } as const;

export function fieldsInWords(fields: Field[]): string {
  return listed(
    fields.map(({ name }) => excerpt(name, 40)),
    20,
  );
}

/** The field that `--z` names, counted from 0. Undefined for the geometry. */
export function fieldNamed(file: string, fields: Field[], wanted: string): number | undefined {
  const found = findHeading(
    fields.map(({ name }) => name),
    wanted,
  );
  if (found >= 0) return found;
  if (wanted.toLowerCase() === GEOMETRY) return undefined;
  const has = fields.length > 0 ? `its attributes are ${fieldsInWords(fields)}` : 'it has no attributes';
  refuse(`${file}: --z names "${excerpt(wanted)}", but ${has}.`);
}

/** The fields with the surest name for a height. Numbers come before text. */
export function fieldsNamedAsHeights(fields: Field[]): Field[] {
  const rankOf = ({ name, isNumeric }: Field): number => {
    const axis = /^contours?$/i.test(name) ? { axis: 2, rank: RANK.translated } : axisNameOf(name);
    return axis?.axis === 2 && axis.rank <= RANK.partOfName ? axis.rank + (isNumeric ? 0 : 10) : Infinity;
  };
  const best = fields.reduce((least, field) => Math.min(least, rankOf(field)), Infinity);
  return best < Infinity ? fields.filter((field) => rankOf(field) === best) : [];
}

/** For features with no z of their own: the one attribute that is named as a height, or else the one of numbers. */
export function evidentField(file: string, fields: Field[]): number {
  const named = fieldsNamedAsHeights(fields);
  const numeric = fields.filter(({ name, isNumeric }) => isNumeric && (axisNameOf(name)?.axis ?? 2) === 2);
  const candidates = named.length > 0 ? named : numeric.filter(({ name }) => !IDENTIFIER.test(name));
  if (candidates.length === 1) return fields.indexOf(candidates[0]);
  const start = `${file}: its geometry has no z, and`;
  if (candidates.length > 1)
    throw badInput(`${start} several attributes could be it: ${fieldsInWords(candidates)}. Choose one with --z.`);
  if (fields.length === 0) throw badInput(`${start} it has no attributes. Export it with its heights.`);
  throw badInput(`${start} no attribute is plainly a height. Choose among ${fieldsInWords(fields)} with --z.`);
}

/** An attribute as a number, or NaN. Tables that came from CSV often hold their numbers as text. */
export function numberOf(value: Value, file: string, decimal?: DecimalMark): number {
  if (typeof value !== 'string') return value ?? NaN;
  const text = value.trim();
  if (!decimal && GROUPED[','].test(text) && !/[.,].*[.,]/.test(text)) {
    throw badInput(
      `${file}: the comma in the height "${text}" could mark decimals or thousands. Say which with --decimal comma or --decimal point.`,
    );
  }
  return readNumber(text, decimal && GROUPINGS[decimal]) ?? NaN;
}
