// Checks what was asked for against the inputs, and describes it so that a later run can tell if it is the same.
import { existsSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import * as z from 'zod/mini';
import { checkConstraints, CONSTRAINT_OPTIONS, shapesOption } from '../constraints/options.js';
import { badInput } from '../core/errors.js';
import { BLOCK_CELLS } from '../core/grid.js';
import { ceilLog2 } from '../core/numbers.js';
import * as option from '../core/options.js';
import type { Checked } from '../core/options.js';
import type { Crs } from '../crs/crs.js';
import { checkFilters, FILTER_OPTIONS } from '../filters/index.js';
import { checkMethodOptions, DEFAULT_METHOD, METHOD_OPTIONS, type MethodName } from '../methods/index.js';
import { openInputs, type FitInput } from '../readers/open.js';
import { READ_OPTIONS } from '../readers/options.js';
import type { Input } from '../readers/reader.js';
import { resolveCrs } from '../readers/resolve-crs.js';
import { readShapes } from '../readers/shapes/index.js';
import { placesOf, type Shapes } from '../readers/shapes/shapes.js';
import type { InputStamp, Request } from '../store/job.js';
import { STORE_MARKS } from '../store/layout.js';
import { readRange, withFile } from '../system/files.js';

const LARGEST_TILE = 1024;

/** The options that make a job what it is. */
export const JOB_OPTIONS = {
  ...METHOD_OPTIONS,
  ...READ_OPTIONS,
  /** `none` gives values in all of the points' bounding box. */
  maxGap: {
    value: 'distance|none',
    help: "leave no value farther than this from a point (default: keep to the survey's footprint, and fill its holes)",
    expected: 'a positive distance, or none',
    schema: z.union([z.literal('none'), option.length('').schema]),
  },
  /** A file, or a GeoJSON object. */
  clip: shapesOption('leave no value outside the polygons of this file'),
  ...CONSTRAINT_OPTIONS,
  ...FILTER_OPTIONS,
  keepStrays: option.onOff('use even a few points that lie very far from all the rest'),
  /** It never changes the surface. */
  tileCells: {
    value: 'n',
    help: `cells along a task's tile, taken up to a power of two from ${BLOCK_CELLS} to ${LARGEST_TILE}`,
    expected: `a whole number from 1 to ${LARGEST_TILE}`,
    schema: z.pipe(
      option.whole(1, LARGEST_TILE),
      z.transform((cells) => 2 ** ceilLog2(Math.max(cells, BLOCK_CELLS))),
    ),
  },
};

/** The options that name files of shapes, and what each wants of its file. */
export const SHAPE_OPTIONS = { clip: 'polygons', breaklines: 'lines', water: 'polygons' } as const;
export type ShapeOption = keyof typeof SHAPE_OPTIONS;

export interface JobOptions
  extends Omit<Checked<typeof JOB_OPTIONS>, ShapeOption>, Partial<Record<ShapeOption, Shapes>> {
  method: MethodName;
}

/** Reads the files of shapes. A switch that is off is one that is not given. */
export async function jobOptionsOf(checked: Checked<typeof JOB_OPTIONS>): Promise<JobOptions> {
  const options: Record<string, unknown> = { method: DEFAULT_METHOD };
  for (const [name, value] of Object.entries(checked)) {
    const wants = SHAPE_OPTIONS[name as ShapeOption] as 'lines' | 'polygons' | undefined;
    if (value !== false) options[name] = wants ? await readShapes(value as string, name, wants) : value;
  }
  return options as unknown as JobOptions;
}

const END_BYTES = 2 ** 16;

/** Refuses files that are no longer as the request found them, as what was read of them cannot be trusted. */
export function requireUnchanged(store: string, inputs: Input[], request: Request): void {
  const isSame = (input: Input, i: number): boolean =>
    !input.file ||
    (existsSync(input.file.path) && JSON.stringify(stampOf(store, input)) === JSON.stringify(request.inputs[i]));
  const changed = inputs.find((input, i) => !isSame(input, i));
  if (changed) {
    throw badInput(
      `${changed.name}: it changed while it was being read. Run the same command again once it is complete.`,
    );
  }
}

export function describeRequest(store: string, inputs: Input[], options: JobOptions): Request {
  const [clip, breaklines, water] = (['clip', 'breaklines', 'water'] as const).map(
    (name) => options[name] && describeShapes(name, options[name]),
  );
  return { inputs: inputs.map((input) => stampOf(store, input)), options: { ...options, clip, breaklines, water } };
}

export function describeShapes(name: ShapeOption, { lines, polygons }: Shapes): string {
  return name === 'clip'
    ? `the polygons with checksum ${crc32(JSON.stringify(polygons.map((rings) => rings.map(placesOf))))}`
    : `the shapes with checksum ${crc32(JSON.stringify([lines, polygons]))}`;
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
  return { name: nameIn(store, input), ...(input.file && stampOfFile(input.file.path, input.file.sidecars)) };
}

/** A change to a sidecar, such as a shapefile's table of heights, changes `ends`. */
export function stampOfFile(path: string, sidecars: string[] = []): Omit<InputStamp, 'name'> {
  const { size, mtimeMs } = statSync(path);
  const beside = crc32(sidecars.map((sidecar) => JSON.stringify(stampOfFile(sidecar))).join());
  const ends = withFile(path, (open) =>
    [0, Math.max(size - END_BYTES, 0)].reduce((sum, start) => crc32(readRange(open, start, END_BYTES), sum), beside),
  );
  return { size, modified: Math.floor(mtimeMs), ends };
}

/** A job's inputs, opened and checked. */
export interface OpenedRequest {
  inputs: Input[];
  crs: Crs | null;
  warnings: string[];
  options: JobOptions;
}

export async function openRequest(given: FitInput, options: JobOptions): Promise<OpenedRequest> {
  const { inputs, warnings } = await openInputs(given, options, STORE_MARKS);
  checkMethodOptions(options.method, options);
  checkConstraints(options);
  checkFilters(options);
  if (options.breaklines) requireHeights(options.breaklines);
  const crs = await resolveCrs(inputs, options);
  return { inputs, crs, options, warnings: [...warnings, ...inputs.flatMap((input) => input.warnings)] };
}

function requireHeights({ name, lines, polygons }: Shapes): void {
  const all = [...lines, ...polygons.flat()];
  const flat = all.findIndex((line) => line.some(([, , z]) => z === undefined));
  if (flat >= 0)
    throw badInput(
      `${name}: line ${flat + 1}, from ${all[flat][0].join(' ')}, has a vertex with no z. Give --breaklines lines with x, y and z.`,
    );
}
