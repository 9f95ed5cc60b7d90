import * as option from '../../core/options.js';
import type { Declaration } from '../../core/options.js';

export const LARGEST_BUILDING = 120;
export const LOWEST_OBJECT = 0.4;

function metres(help: string, least: number, most: number): Declaration<number> {
  const schema = option.number((value) => value >= least && value <= most);
  return { value: 'metres', help, expected: `from ${least} to ${most} metres`, schema };
}

export const GROUND_SETTINGS = {
  largestBuilding: metres(
    `with --ground, the widest roof, across its shorter side (default: ${LARGEST_BUILDING})`,
    2,
    1000,
  ),
  lowestObject: metres(
    `with --ground, the height from which plants and objects are removed (default: ${LOWEST_OBJECT})`,
    0.02,
    2,
  ),
};
