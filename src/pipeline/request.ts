// Checks what was asked for against the inputs, and describes it so that a later run can tell if it is the same.
import { existsSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import { TilefitError } from '../errors.js';
import { readRange, withFile } from '../files.js';
import { withScaledZ, type Crs } from '../geometry/crs.js';
import type { Clip } from '../input/clip.js';
import type { Input } from '../input/input.js';
import type { InputOptions } from '../input/open.js';
import { checkMethodOptions } from '../methods/index.js';
import type { MethodOptions } from '../methods/method.js';
import type { InputStamp, Request } from '../store/manifest.js';
import { excerpt } from '../words.js';

/** The options that make a job what it is. */
export interface JobOptions extends MethodOptions, InputOptions {
  method: string;
  crs?: string;
  tileCells?: number;
  maxGap?: number | 'none';
  clip?: Clip;
  clean?: boolean;
  keepStrays?: boolean;
}

const END_BYTES = 2 ** 16;

export function requireEffect(inputs: Input[], options: InputOptions & Partial<JobOptions>): void {
  if (options.method) checkMethodOptions(options.method, options);
  const kindsFor = { columns: ['text', 'Parquet'], decimal: ['text'], classes: ['lidar'] };
  for (const [option, kinds] of Object.entries(kindsFor)) {
    if (options[option as keyof typeof kindsFor] !== undefined && !inputs.some((input) => kinds.includes(input.kind))) {
      throw new TilefitError('usage', `--${option} has no effect, as no input is ${kinds.join(' or ')}. Leave it out.`);
    }
  }
}

/** Refuses files that are no longer as the request found them, as what was read of them cannot be trusted. */
export function requireUnchanged(store: string, inputs: Input[], request: Request): void {
  const isSame = (input: Input, i: number): boolean =>
    !input.file ||
    (existsSync(input.file.path) && JSON.stringify(stampOf(store, input)) === JSON.stringify(request.inputs[i]));
  const changed = inputs.find((input, i) => !isSame(input, i));
  if (changed) {
    throw new TilefitError(
      'input',
      `${changed.name}: it changed while it was being read. Run the same command again once it is complete.`,
    );
  }
}

export function describeRequest(store: string, inputs: Input[], options: JobOptions): Request {
  const clip = options.clip && `the polygons with checksum ${crc32(JSON.stringify(options.clip.polygons))}`;
  return { inputs: inputs.map((input) => stampOf(store, input)), options: { ...options, clip } };
}

function stampOf(store: string, { name, file }: Input): InputStamp {
  if (!file) return { name: name.startsWith('/') ? 'a pipe' : name };
  const { path } = file;
  const { size, mtimeMs } = statSync(path);
  const ends = withFile(path, (open) =>
    [0, Math.max(size - END_BYTES, 0)].reduce((sum, start) => crc32(readRange(open, start, END_BYTES), sum), 0),
  );
  const fromStore = relative(resolve(store), resolve(name)).replaceAll(sep, '/');
  return { name: fromStore, size, modified: Math.floor(mtimeMs), ends };
}

/** `--crs`, or else the one that the inputs agree on, with the unit of z that `zScale` leaves. */
export async function resolveCrs(
  inputs: Input[],
  { crs: given, zScale }: Pick<JobOptions, 'crs' | 'zScale'>,
): Promise<Crs | null> {
  if (given !== undefined) {
    const { crsFromText } = await import('../geometry/read-crs.js');
    const crs = crsFromText(given);
    if (crs) return crs;
    const remedy = 'Give the EPSG code of a projected or geographic CRS (EPSG:25832), WKT, or a PROJ string';
    throw new TilefitError('usage', `--crs "${excerpt(given)}" is not a CRS that tilefit knows. ${remedy}.`);
  }
  const stated = inputs.filter((input): input is Input & { crs: Crs } => input.crs !== undefined);
  // A file that adds a vertical CRS agrees with one that leaves it out.
  const fullest = stated.find(({ crs }) => /^EPSG:\d+\+/.test(crs.definition)) ?? stated.at(0);
  const other = stated.find(({ crs }) => !`${fullest!.crs.definition}+`.startsWith(`${crs.definition}+`));
  if (!other) return fullest ? withScaledZ(fullest.crs, zScale) : null;
  throw new TilefitError(
    'input',
    `${fullest!.name} is in ${fullest!.crs.name}, but ${other.name} is in ${other.crs.name}. ` +
      'Reproject one of them, or if they are truly the same, name the CRS with --crs.',
  );
}
