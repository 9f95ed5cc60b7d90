import type { Codec } from '../core/codec.js';
import { refuse, TilefitError } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Checked, Declaration } from '../core/options.js';
import { flagOf } from '../core/words.js';
import { lagrange } from './lagrange/index.js';
import type { Method } from './method.js';
import { mls } from './mls/index.js';
import type { Model } from './model.js';
import { multistep } from './multistep/index.js';
import { pyramid } from './pyramid/index.js';
import { rbf } from './rbf/index.js';
import { shepard } from './shepard/index.js';
import { spline } from './spline/index.js';

const METHODS = { pyramid, spline, mls, shepard, lagrange, rbf, multistep };

export type MethodName = keyof typeof METHODS;
export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];
export const DEFAULT_METHOD = METHOD_NAMES[0];

type AnyMethod = (typeof METHODS)[MethodName];
type AllOf<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

type OwnOptions = AllOf<AnyMethod['options']>;
export type MethodSettings = Checked<OwnOptions>;
/** What `info` tells of a finished surface, for the methods that have something to tell. */
export type Findings = AllOf<ReturnType<NonNullable<AnyMethod['findings']>>>;

export function methodNamed(name: string): Method {
  if (Object.hasOwn(METHODS, name)) return METHODS[name as MethodName];
  throw new TilefitError('store', `This version has no method "${name}". Upgrade tilefit.`);
}

const takersOf = (taken: string): MethodName[] => METHOD_NAMES.filter((name) => taken in METHODS[name].options);

/** One declaration for all the methods that take an option, with what each says of it. */
function joined(taken: string): Declaration {
  const takers = takersOf(taken);
  const helpOf = (name: string): string => methodNamed(name).options[taken].help;
  const helps = [...new Set(takers.map(helpOf))].map(
    (help) => `${takers.filter((name) => helpOf(name) === help).join(', ')}: ${help}`,
  );
  return { ...methodNamed(takers[0]).options[taken], help: helps.join('; ') };
}

/** The method and its settings. A setting that the method does not use is an error. */
export const METHOD_OPTIONS = {
  method: option.oneOf(METHOD_NAMES, `how to fit (default: ${DEFAULT_METHOD})`),
  ...(Object.fromEntries(
    Object.values(METHODS).flatMap(({ options }) => Object.keys(options).map((name) => [name, joined(name)])),
  ) as unknown as OwnOptions),
};

/** Refuses an option that belongs to other methods, and whatever the method itself can tell is wrong. */
export function checkMethodOptions(name: MethodName, options: MethodSettings): void {
  for (const [given, value] of Object.entries(options)) {
    const takers = takersOf(given);
    if (value === undefined || value === false || takers.length === 0 || takers.includes(name)) continue;
    refuse(
      `${flagOf(given)} has no effect on the method ${name}. Leave it out, or use --method ${takers.join(' or ')}.`,
    );
  }
  methodNamed(name).checkOptions?.(options);
}

/** A model's fields depend on its method. */
export const STORED_MODELS: Codec<Model> = {
  write: (model) => methodNamed(model.method).stored.write(model),
  read: (stored) => methodNamed((stored as Model).method).stored.read(stored),
};
