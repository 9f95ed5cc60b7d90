import type { Declaration } from '../core/options.js';
import { blunderFilter } from './blunders/index.js';
import type { Filter } from './filter.js';

/** By the name of the option that turns each on. */
const FILTERS = { clean: blunderFilter };

export type FilterName = keyof typeof FILTERS;

export const FILTER_OPTIONS = Object.fromEntries(
  Object.entries(FILTERS).map(([name, { option }]) => [name, option]),
) as Record<FilterName, Declaration<boolean>>;

export const filterNamed = (name: FilterName): Filter => FILTERS[name];

/** The filter that a job's options ask for, if any. */
export function filterIn(options: Partial<Record<FilterName, unknown>>): FilterName | undefined {
  return (Object.keys(FILTERS) as FilterName[]).find((name) => options[name]);
}
