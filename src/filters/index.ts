import { refuse } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Checked } from '../core/options.js';
import { flagOf } from '../core/words.js';
import type { Filter, FilterSettings } from './filter.js';
import { GROUND_SETTINGS } from './ground/settings.js';

/** By the name of the option that turns each on. */
const FILTERS = {
  clean: async () => (await import('./blunders/index.js')).blunderFilter,
  ground: async () => (await import('./ground/index.js')).groundFilter,
  top: async () => (await import('./top/index.js')).topFilter,
};

type FilterName = keyof typeof FILTERS;
const NAMES = Object.keys(FILTERS) as FilterName[];

export const FILTER_OPTIONS = {
  clean: option.onOff('find blunders and fit without them'),
  ground: option.onOff("find the bare earth, whatever the points' classes, and fit that: a terrain model (DTM)"),
  ...GROUND_SETTINGS,
  top: option.onOff('fit the highest returns, without noise or pits: a surface model (DSM)'),
};

/** Plain data. */
export interface FilterChoice extends FilterSettings {
  name: FilterName;
}

export const loadFilter = ({ name }: FilterChoice): Promise<Filter> => FILTERS[name]();

/** The filter that a job's options ask for, if any. */
export function filterIn(options: Checked<typeof FILTER_OPTIONS>): FilterChoice | undefined {
  const name = NAMES.find((each) => options[each]);
  return name && { name, ...option.pick(options, GROUND_SETTINGS) };
}

export function checkFilters(options: Checked<typeof FILTER_OPTIONS> & { log?: unknown; anisotropy?: unknown }): void {
  const [first, second] = NAMES.filter((name) => options[name]) as (FilterName | undefined)[];
  if (first === 'clean' && second) refuse(`${flagOf(second)} drops outliers itself. Leave out --clean.`);
  if (second) refuse('--ground and --top give two surfaces. Fit each to a store of its own.');
  const unfit = (['log', 'anisotropy'] as const).find((name) => options.top && options[name]);
  if (unfit) refuse(`--top keeps the surface to the heights of square bins. Leave out ${flagOf(unfit)}.`);
  const [idle] = Object.keys(option.pick(options, GROUND_SETTINGS));
  if (idle && !options.ground) refuse(`${flagOf(idle)} has no effect without --ground. Leave it out.`);
}
