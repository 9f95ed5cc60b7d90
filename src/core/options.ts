// The machinery by which one declaration of an option serves the library and the command line.
import * as z from 'zod/mini';
import type { Bounds } from './bounds.js';
import { refuse } from './errors.js';
import type { Progress } from './progress.js';
import { excerpt, flagOf } from './words.js';

export interface Declaration<Value = unknown> {
  /** How help writes the flag's value. Absent for a switch. */
  value?: string;
  help: string;
  /** Completes "--flag must be ...". */
  expected: string;
  /** Accepts both the library's form and the command line's text. */
  schema: z.ZodMiniType<Value>;
  /** The flag may be given again, to add a value. */
  isRepeatable?: boolean;
}

export type Declarations = Record<string, Declaration>;

/** What every long call of the library takes. */
export interface Controls {
  /** Aborting stops the work cleanly, and the call rejects with the code `interrupted`. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Spread into a declaration, it gives the option's type in the library, where that is not its type once checked. */
export const givenAs = <Form>(): { form: Form[] } => ({ form: [] });

type ValueOf<D> = D extends Declaration<infer Value> ? Value : never;

/** The options as a program gives them, and once they are checked. */
export type Given<D> = {
  -readonly [Name in keyof D]?: D[Name] extends { form: (infer Form)[] } ? Form : ValueOf<D[Name]>;
};
export type Checked<D> = { -readonly [Name in keyof D]?: ValueOf<D[Name]> };

/** The members of `all` that `names` has too. */
export function pick<All extends object, Name extends keyof All>(
  all: All,
  names: Record<Name, unknown>,
): Pick<All, Name> {
  return Object.fromEntries(Object.entries(all).filter(([name]) => name in names)) as Pick<All, Name>;
}

export function checkOptions<D extends Declarations>(declared: D, given: object): Checked<D> {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(declared, name))
      refuse(`There is no option "${name}". The options are ${Object.keys(declared).join(', ')}.`);
    const result = declared[name].schema.safeParse(value);
    if (!result.success) refuse(`${flagOf(name)} must be ${declared[name].expected}, not "${excerpt(String(value))}".`);
    checked[name] = result.data;
  }
  return checked as Checked<D>;
}

export function fromText<Value>(
  convert: (text: string) => unknown,
  schema: z.ZodMiniType<Value>,
): z.ZodMiniType<Value> {
  return z.pipe(
    z.transform((given: unknown) => (typeof given === 'string' ? convert(given.trim()) : given)),
    schema,
  );
}

export function number(accepts: (value: number) => boolean = () => true): z.ZodMiniType<number> {
  return fromText((text) => (/^[\d.e+-]+$/i.test(text) ? Number(text) : NaN), z.number().check(z.refine(accepts)));
}

export function whole(least: number, most: number): z.ZodMiniType<number> {
  return number((value) => Number.isInteger(value) && value >= least && value <= most);
}

export function list<Item>(item: z.ZodMiniType<Item>, accepts: (items: Item[]) => boolean): z.ZodMiniType<Item[]> {
  // PowerShell turns a,b,c into "a b c".
  return fromText((text) => text.split(text.includes(',') ? /\s*,\s*/ : /\s+/), z.array(item).check(z.refine(accepts)));
}

/** One value counts as a list of one. */
export function oneOrMore<Item>(item: z.ZodMiniType<Item>, items: z.ZodMiniType<Item[]>): z.ZodMiniType<Item[]> {
  return z.union([
    z.pipe(
      item,
      z.transform((one) => [one]),
    ),
    items,
  ]);
}

export function count(help: string, most: number): Declaration<number> {
  return { value: 'n', help, expected: `a whole number from 1 to ${most}`, schema: whole(1, most) };
}

export function oneOf<const Word extends string>(words: readonly Word[], help: string): Declaration<Word> {
  return { value: words.join('|'), help, expected: words.join(' or '), schema: z.enum(words) };
}

export function length(help: string): Declaration<number> {
  return {
    value: 'size',
    help,
    expected: 'a positive number',
    schema: number((value) => value > 1e-100 && value < 1e18),
  };
}

export function bounds(help: string) {
  return {
    ...givenAs<Readonly<Bounds>>(),
    value: 'w,s,e,n',
    help,
    expected: 'west,south,east,north with west < east and south < north (across the antimeridian, as 179,-18,181,-16)',
    schema: list(
      number(),
      (edges) => edges.length === 4 && edges[0] < edges[2] && edges[1] < edges[3],
    ) as z.ZodMiniType<Bounds>,
  };
}

export function onOff(help: string): Declaration<boolean> {
  return { help, expected: 'true or false', schema: z.boolean() };
}

export const workers = count('worker threads (default: one a core, as memory allows)', 256);

function bytesIn(size: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i.exec(size);
  return match ? Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2]?.toLowerCase() ?? ' ') : NaN;
}

export const memory = {
  ...givenAs<number | string>(),
  value: 'size',
  help: "the most memory to use, such as 512MB or 2GB (default: half the machine's)",
  expected: 'a size such as 512MB or 2GB',
  schema: fromText(bytesIn, z.number()),
};
