// The machinery by which one declaration of an option serves the library and the command line.
import * as z from 'zod/mini';
import { TilefitError } from './errors.js';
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
}

/** What every long call of the library takes. */
export interface Controls {
  /** Aborting stops the work cleanly, and the call rejects with the code `interrupted`. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type Declarations<Options> = Record<Exclude<keyof Options, keyof Controls>, Declaration>;
type Checked<D extends Record<string, Declaration>> = { [Name in keyof D]?: z.output<D[Name]['schema']> };

export function checkOptions<D extends Record<string, Declaration>>(declared: D, given: object): Checked<D> {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(declared, name)) {
      throw new TilefitError(
        'usage',
        `There is no option "${name}". The options are ${Object.keys(declared).join(', ')}.`,
      );
    }
    const result = declared[name].schema.safeParse(value);
    if (!result.success) {
      throw new TilefitError(
        'usage',
        `${flagOf(name)} must be ${declared[name].expected}, not "${excerpt(String(value))}".`,
      );
    }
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

export function onOff(help: string): Declaration<boolean> {
  return { help, expected: 'true or false', schema: z.boolean() };
}

export function columns(axes: string[], optional?: string): Declaration<string[]> {
  const column = z.pipe(
    z.union([z.string().check(z.regex(/\S/)), z.int()]),
    z.transform((choice) => String(choice).trim()),
  );
  const value = axes.join(',') + (optional ? `[,${optional}]` : '');
  return {
    value,
    help: 'the columns to read, by name or by number from 1',
    expected: `names or numbers, as ${value}`,
    schema: list(
      column,
      ({ length }) => length === axes.length || (optional !== undefined && length === axes.length + 1),
    ),
  };
}

export const decimal = oneOf(['point', 'comma'], 'the decimal mark, for text in which "1,234" could be read two ways');

export const workers: Declaration<number> = {
  value: 'n',
  help: 'worker threads (default: one a core, as memory allows)',
  expected: 'a whole number from 1 to 256',
  schema: whole(1, 256),
};

function bytesIn(size: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i.exec(size);
  return match ? Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2]?.toLowerCase() ?? ' ') : NaN;
}

export const memory: Declaration<number> = {
  value: 'size',
  help: "the most memory to use, such as 512MB or 2GB (default: half the machine's)",
  expected: 'a size such as 512MB or 2GB',
  schema: fromText(bytesIn, z.number()),
};
