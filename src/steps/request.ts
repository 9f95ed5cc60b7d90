// Checks what was asked for against the inputs, and describes it so that a later run can tell if it is the same.
import { existsSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import { TilefitError } from '../core/errors.js';
import { checkMethodOptions } from '../methods/index.js';
import type { MethodOptions } from '../methods/method.js';
import type { Clip } from '../readers/clip.js';
import type { Input } from '../readers/input.js';
import type { InputOptions } from '../readers/open.js';
import type { InputStamp, Request } from '../store/job.js';
import { readRange, withFile } from '../system/files.js';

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
  const clip = options.clip && describeClip(options.clip);
  return { inputs: inputs.map((input) => stampOf(store, input)), options: { ...options, clip } };
}

export function describeClip({ polygons }: Clip): string {
  return `the polygons with checksum ${crc32(JSON.stringify(polygons))}`;
}

/** The inputs in the order of a request that names the same ones, as its tasks are known by their input's place. */
export function inOrderOf(request: Request, store: string, inputs: Input[]): Input[] {
  const places = new Map(request.inputs.map(({ name }, place) => [name, place]));
  const placeOf = (input: Input): number => places.get(nameIn(store, input)) ?? 0;
  return inputs.toSorted((a, b) => placeOf(a) - placeOf(b));
}

function nameIn(store: string, { name, file }: Input): string {
  if (!file) return name.startsWith('/') ? 'a pipe' : name;
  return relative(resolve(store), resolve(name)).replaceAll(sep, '/');
}

function stampOf(store: string, input: Input): InputStamp {
  return { name: nameIn(store, input), ...(input.file && stampOfFile(input.file.path)) };
}

export function stampOfFile(path: string): Omit<InputStamp, 'name'> {
  const { size, mtimeMs } = statSync(path);
  const ends = withFile(path, (open) =>
    [0, Math.max(size - END_BYTES, 0)].reduce((sum, start) => crc32(readRange(open, start, END_BYTES), sum), 0),
  );
  return { size, modified: Math.floor(mtimeMs), ends };
}
