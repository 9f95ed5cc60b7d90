// Longitudes and latitudes with a hemisphere, or in degrees, minutes and seconds.
import { excerpt } from '../../core/words.js';
import { readNumber, withPlainSigns } from './numbers.js';

export type Hemisphere = 'N' | 'S' | 'E' | 'W';

/** How a row gives a longitude or a latitude. The numbers are other columns that hold parts of it. */
export interface AngleForm {
  minutes?: number;
  seconds?: number;
  hemisphere?: number;
  /** The header says that it counts west or south. */
  isReversed?: boolean;
}

interface Angle {
  size: number;
  isNegative: boolean;
  hemisphere: Hemisphere | undefined;
}

export const LARGEST_ANGLE = [360, 90];

const HEMISPHERES: [Hemisphere, RegExp][] = [
  ['N', /^(n|north|nord|norte|noord)$/i],
  ['S', /^(s|south|s[uü]d|sur|sul|zuid)$/i],
  ['E', /^(e|east|est|este|leste|ost|oost)$/i],
  ['W', /^(w|west|oeste|ouest|ovest)$/i],
];
const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const SECONDS = String.raw`(?: ?['′’m:] ?|[ -])${PART} ?(?:["″”]|['′’]{2}|(?<=m.*)s)?`;
const MINUTES = String.raw`(?: ?[°º˚d:] ?|[ -])${PART}(?:${SECONDS}| ?['′’m])?`;
const ANGLE = new RegExp(String.raw`^([NSEW]?) ?([+-]?)${PART}(?:${MINUTES}| ?[°º˚])? ?([NSEWnsew]?)$`);

export function hemisphereNamed(word: string): Hemisphere | undefined {
  return HEMISPHERES.find(([, names]) => names.test(word))?.[0];
}

export const axisOfHemisphere = (hemisphere: Hemisphere): number => +(hemisphere === 'N' || hemisphere === 'S');

export function readAngle(field: string): Angle | undefined {
  const match = field.length <= 40 && ANGLE.exec(withPlainSigns(field).replace(/\s+/g, ' '));
  if (!match) return undefined;
  const [, before, sign, degrees, minutes, seconds, after] = match as (string | undefined)[];
  const size = sexagesimal([degrees, minutes, seconds].flatMap((part) => (part ? Number(part.replace(',', '.')) : [])));
  if (size === undefined || (before && after)) return undefined;
  return { size, isNegative: sign === '-', hemisphere: hemisphereNamed(before! + after!) };
}

/** Only the last part may have a fraction. */
function sexagesimal(parts: number[]): number | undefined {
  const isSound = parts.every(
    (part, i) => (i === 0 || (part >= 0 && part <= 60)) && (i === parts.length - 1 || Number.isInteger(part)),
  );
  return isSound ? parts.reduce((sum, part, i) => sum + part / 60 ** i, 0) : undefined;
}

/** Whether a field can only be an angle. "N12" may name a point, "32N" a zone, and "10:30:00" a time. */
export function isAngle(field: string | undefined): boolean {
  return (
    field !== undefined &&
    /[°º˚]|\d[.,: dm-]\d.*[NSEWnsew]$|^[NSEW].*\d[.,: d-]\d|^[+-]?\d+ \d\d? \d\d?([.,]\d+)?$/.test(field) &&
    readAngle(field) !== undefined
  );
}

/** The degrees east or north on `axis` that a row gives in `column`: NaN if missing, and words if they are wrong. */
export function degreesIn(fields: string[], column: number, axis: number, form: AngleForm): number | string {
  const field = fields[column] ?? '';
  const plain = readNumber(field);
  if (Number.isNaN(plain)) return NaN;
  const columns = [column, form.minutes, form.seconds, form.hemisphere].filter((each) => each !== undefined);
  const wrong = (): string =>
    `"${excerpt(columns.map((each) => fields[each] ?? '').join(' '), 30)}" is not a ${axis ? 'latitude' : 'longitude'}`;
  const angle =
    readAngle(field) ??
    (plain === undefined ? undefined : { size: Math.abs(plain), isNegative: plain < 0, hemisphere: undefined });
  if (!angle) return wrong();
  const finer = [form.minutes, form.seconds].flatMap((each) =>
    each === undefined ? [] : (readNumber(fields[each] ?? '') ?? NaN),
  );
  const size = sexagesimal([angle.size, ...finer]);
  const hemisphere = form.hemisphere === undefined ? angle.hemisphere : hemisphereNamed(fields[form.hemisphere] ?? '');
  if (size === undefined || size > LARGEST_ANGLE[axis]) return wrong();
  if (!hemisphere) {
    if (form.hemisphere !== undefined) return wrong();
    return angle.isNegative === (form.isReversed ?? false) ? size : -size;
  }
  const isBack = hemisphere === 'S' || hemisphere === 'W';
  if (axisOfHemisphere(hemisphere) !== axis || (angle.isNegative && !isBack)) return wrong();
  return isBack ? -size : size;
}
