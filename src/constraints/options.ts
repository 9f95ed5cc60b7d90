import * as z from 'zod/mini';
import { refuse } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Checked, Declaration } from '../core/options.js';
import type { Stretch } from '../core/stretch.js';
import { short } from '../core/words.js';

function height(help: string): Declaration<number> {
  return { value: 'z', help, expected: 'a number', schema: option.number((value) => Math.abs(value) < 1e30) };
}

export function shapesOption(help: string) {
  return {
    ...option.givenAs<string | object>(),
    value: 'file',
    help,
    expected: 'a file, or a GeoJSON object',
    schema: z.union([z.string(), z.looseObject({})]),
  };
}

const MOST_RATIO = 1e9;
const ratio = option.number((value) => value >= 1 / MOST_RATIO && value <= MOST_RATIO);

export const CONSTRAINT_OPTIONS = {
  /** A file, or a GeoJSON object. */
  breaklines: shapesOption('lines with z, such as banks, kerbs and ridges: the surface follows them, with a crease'),
  /** A file, or a GeoJSON object. */
  water: shapesOption(
    "polygons that are flat, at their own z or else their shore's; a river with z on its banks slopes between them",
  ),
  floor: height('the lowest that the surface may go, such as 0 for rain'),
  ceiling: height('the highest that the surface may go'),
  log: option.onOff('fit the logarithm of z, for skewed positive values; results are in their own units'),
  anisotropy: {
    ...option.givenAs<number | readonly [ratio: number, azimuth?: number] | string>(),
    value: 'ratio[,azimuth]|auto',
    help: 'z changes this many times as slowly along the azimuth (default: 0, north) as across it',
    expected: 'a positive ratio, and maybe an azimuth in degrees, as 3,45, or auto',
    schema: z.union([
      z.literal('auto'),
      z.pipe(
        option
          .oneOrMore(
            z.number(),
            option.list(option.number(), ({ length }) => length === 1 || length === 2),
          )
          .check(z.refine(([first]) => ratio.safeParse(first).success)),
        z.transform(([first, azimuth = 0]): Stretch => ({ ratio: first, azimuth: ((azimuth % 180) + 180) % 180 })),
      ),
    ]),
  },
};

export function checkConstraints({
  floor = -Infinity,
  ceiling = Infinity,
  log,
}: Pick<Checked<typeof CONSTRAINT_OPTIONS>, 'floor' | 'ceiling' | 'log'>): void {
  if (floor >= ceiling) refuse(`--floor ${floor} must be below --ceiling ${ceiling}.`);
  if (log && ceiling <= 0) refuse('--ceiling must be above 0 with --log.');
  if (log && floor <= 0 && floor > -Infinity)
    refuse(`--floor ${floor} has no effect with --log, whose surface is positive. Leave it out.`);
}

export function limitWarnings(
  [low, high]: [number, number],
  { floor = -Infinity, ceiling = Infinity }: { floor?: number; ceiling?: number },
): string[] {
  const beyond = [
    low < floor && `down to ${short(low)}, below --floor`,
    high > ceiling && `up to ${short(high)}, above --ceiling`,
  ];
  return beyond.filter(Boolean).map((words) => `The points go ${words}. Those beyond it count as on it.`);
}
