// A worker's check of a task. It goes by what a value could do to a path, so a new kind or field needs no rule here.
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import * as z from 'zod/mini';
import { TilefitError } from '../core/errors.js';
import { excerpt } from '../core/words.js';
import { decode, type Envelope } from '../engine/queue/protocol.js';
import * as layout from '../store/layout.js';
import { VERSION } from '../system/installation.js';
import { requireUnder } from '../system/roots.js';
import { TASKS } from './tasks.js';

const DEEPEST = 32;

const Folders = z.strictObject({
  store: z.string(),
  id: z.string().check(z.refine((id) => layout.SURFACE_FOLDER.test(`surface-${id}`))),
  variant: z.optional(z.enum(layout.VARIANTS)),
});

/** The fields that name a file or a folder, in whichever task has them. */
const Named = z.object({
  source: z.optional(z.int()),
  tile: z.optional(z.object({ level: z.int(), column: z.int(), row: z.int() })),
  pass: z.optional(z.partial(z.object({ stack: z.string(), isScratch: z.boolean(), source: z.int() }))),
  quadrant: z.optional(z.array(z.int())),
  run: z.optional(z.object({ name: z.string() })),
  runs: z.optional(z.array(z.object({ name: z.string() }))),
});

function malformed(fault: string): TilefitError {
  return new TilefitError('system', `The task is refused, as ${fault}. Check what else writes to this Redis.`);
}

/** The task in an envelope, if this worker may run it. `roots` are real paths. */
export function checkTask(envelope: Envelope, roots: readonly string[]): { kind: string; task: object } {
  const { version, kind } = envelope;
  if (version !== VERSION) throw malformed(`it is for tilefit ${version}, and this is ${VERSION}`);
  if (!Object.hasOwn(TASKS, kind)) throw malformed(`"${excerpt(kind)}" is no kind of task`);
  let task;
  try {
    task = decode(envelope.task) as { folders?: unknown; store?: unknown; stored?: { id?: unknown } } | undefined;
  } catch {
    throw malformed(`Node ${process.versions.node} cannot decode it`);
  }
  const folders = parse(Folders, task?.folders ?? { store: task?.store, id: task?.stored?.id }, 'folders');
  const named = parse(Named, task, 'task');
  for (const path of [...pathsIn(task, ['task']), ...pathsBuiltFrom(folders, named)]) requireUnder(roots, path);
  if (!existsSync(layout.scratchFolder(folders))) {
    throw new TilefitError(
      'system',
      `${folders.store} holds no such job there. Mount the store's file system at the same path on every machine.`,
    );
  }
  return { kind, task: task as object };
}

function parse<Value>(schema: z.ZodMiniType<Value>, value: unknown, name: string): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw malformed(`${[name, ...result.error.issues[0].path].join('.')} is not valid`);
}

/** Each `path` and `store`. Any other text must be unable to leave a folder, apart from a piece's words and a move's CRSs. */
function* pathsIn(value: unknown, keys: string[]): Iterable<string> {
  const wrong = (fault: string): TilefitError => malformed(`${excerpt(keys.join('.'))} ${fault}`);
  if (keys.at(-1) === 'path' || keys.at(-1) === 'store') {
    if (typeof value !== 'string' || !isAbsolute(value) || /\0|[/\\]\.\.([/\\]|$)/.test(value))
      throw wrong('is not a full path');
    yield value;
  } else if (typeof value === 'string') {
    if (keys[1] !== 'piece' && keys[1] !== 'move' && /[/\\\0]|^\.\.?$/.test(value)) throw wrong('is not a plain name');
  } else if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) {
    const items = value instanceof Map || value instanceof Set ? [...value] : value;
    const isPlain = Array.isArray(items) || Object.getPrototypeOf(value) === Object.prototype;
    if (!isPlain || keys.length > DEEPEST) throw wrong('is not plain data');
    for (const [key, inner] of Object.entries(items)) yield* pathsIn(inner, [...keys, key]);
  }
}

/** These lie in the store by name, but a link among them could lead out. */
function pathsBuiltFrom(
  folders: layout.JobFolders,
  { source, tile, pass, run, runs = [] }: z.infer<typeof Named>,
): string[] {
  const spill = layout.spillFolder(folders, source ?? pass?.source);
  return [
    layout.draftFolder(folders.store),
    layout.surfaceFolder(folders),
    spill,
    ...(tile ? [layout.levelFolder(folders, tile.level, pass), layout.spillFolder(folders, tile.level)] : []),
    ...(run ? [run, ...runs] : runs).map(({ name }) => join(spill, name)),
  ];
}
