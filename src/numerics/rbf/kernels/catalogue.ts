import { refuse } from '../../../core/errors.js';
import { excerpt } from '../../../core/words.js';
import { radialBSpline } from './b-spline.js';
import {
  askey,
  euclidHat,
  multipliedOut,
  truncatedPolynomial,
  WENDLAND,
  WENDLAND_C2,
  WU,
  type Factored,
} from './compact.js';
import { GAUSSIAN, shiftedPower, sobolev, thinPlate } from './global.js';
import type { Kernel } from './kernel.js';

type Member = Omit<Kernel, 'name'> & { highestDimension?: number };

interface Family {
  /** What may follow the colon. */
  takes: string;
  usual: (dimension: number) => string;
  /** Undefined for a parameter that the family does not have. */
  make(parameter: string, dimension: number): Member | undefined;
}

const GLOBAL = { order: 0, isCompact: false };
const COMPACT = { order: 0, isCompact: true };
const isOddPower = (beta: number): boolean => beta > 0 && beta < 8 && beta % 2 !== 0;
const isWhole = (value: number, most: number): boolean => Number.isInteger(value) && value > 0 && value <= most;

function numbered(takes: string, usual: number, make: (value: number, dimension: number) => Member | false): Family {
  return { takes, usual: () => String(usual), make: (text, dimension) => make(Number(text), dimension) || undefined };
}

function listedIn(table: Record<string, Factored | undefined>, usual: string): Family {
  return {
    takes: Object.keys(table).join(' or '),
    usual: () => usual,
    make(parameter) {
      const entry = Object.hasOwn(table, parameter) ? table[parameter] : undefined;
      if (!entry) return undefined;
      const [highestDimension, power, factor] = entry;
      const radial = entry === WENDLAND['3,1'] ? WENDLAND_C2 : truncatedPolynomial(power, factor, factor[0]);
      return { ...radial, ...COMPACT, highestDimension, powers: multipliedOut(entry) };
    },
  };
}

const FAMILIES: Record<string, Family> = {
  'thin-plate': numbered(
    '2, 4 or 6',
    2,
    (beta) => isWhole(beta / 2, 3) && { ...thinPlate(beta), ...GLOBAL, order: beta / 2 + 1, isScaleFree: true },
  ),
  power: numbered(
    'a number between 0 and 8 that is not even',
    3,
    (beta) =>
      isOddPower(beta) && { ...shiftedPower(0, beta), ...GLOBAL, order: Math.ceil(beta / 2), isScaleFree: true },
  ),
  multiquadric: numbered(
    'a number between 0 and 8 that is not even',
    1,
    (beta) => isOddPower(beta) && { ...shiftedPower(1, beta), ...GLOBAL, order: Math.ceil(beta / 2) },
  ),
  'inverse-multiquadric': numbered(
    'a number between 0 and 8',
    1,
    (beta) => beta > 0 && beta < 8 && { ...shiftedPower(1, -beta), ...GLOBAL },
  ),
  gaussian: { takes: 'nothing', usual: () => '', make: (text) => (text ? undefined : { ...GAUSSIAN, ...GLOBAL }) },
  sobolev: numbered(
    'a whole number from 1 to 6',
    2,
    (k, dimension) => isWhole(k, 6) && { ...sobolev(k - dimension / 2), ...GLOBAL, highestDimension: 2 * k - 1 },
  ),
  wendland: listedIn(WENDLAND, '3,1'),
  wu: listedIn(WU, '2,1'),
  askey: numbered(
    'a number from 1 to 20',
    2,
    (beta) => beta >= 1 && beta <= 20 && { ...askey(beta), ...COMPACT, highestDimension: Math.floor(2 * beta - 1) },
  ),
  'euclid-hat': {
    ...numbered(
      'a whole number from 1 to 20',
      0,
      (d) => isWhole(d, 20) && { ...euclidHat(d), ...COMPACT, highestDimension: d },
    ),
    usual: String,
  },
  'b-spline': numbered(
    '2, 4 or 6',
    4,
    (order, dimension) => isWhole(order / 2, 3) && { ...radialBSpline(order, dimension), ...COMPACT },
  ),
};

export const KERNEL_FAMILIES = Object.keys(FAMILIES);

/** The kernel that `family` or `family:parameter` names. It must be positive definite in the dimension. */
export function kernelNamed(name: string, dimension: number): Kernel {
  const [, familyName, parameter] = /^([^:]*)(?::(.*))?$/s.exec(String(name))!;
  const refuseKernel = (fault: string): never => refuse(`The kernel "${excerpt(String(name))}" ${fault}.`);
  if (!Object.hasOwn(FAMILIES, familyName)) refuseKernel(`is unknown. Use one of ${KERNEL_FAMILIES.join(', ')}`);
  const family = FAMILIES[familyName];
  const chosen = parameter ?? family.usual(dimension);
  const { highestDimension = Infinity, ...kernel } =
    family.make(chosen, dimension) ?? refuseKernel(`is unknown. After "${familyName}:" comes ${family.takes}`);
  if (dimension > highestDimension) {
    refuseKernel(
      `is not positive definite in ${dimension} dimensions, so its system may have no solution. ` +
        `Use ${familyName}:${family.usual(dimension)}`,
    );
  }
  return { ...kernel, name: chosen === family.usual(dimension) ? familyName : `${familyName}:${chosen}` };
}
