// What makes the command start sooner than the library may, as it has the process to itself.
import module from 'node:module';

const FIRST_TASKS = new Map([
  ['fit', 'read'],
  ['export', 'renderPart'],
] as const);

const MOST_EARLY_WORKERS = 64;

/**
 * The pyramid's loops are in WebAssembly, so optimising its JavaScript in depth costs each worker more than it saves. The
 * other methods need the depth, as do the filters that work on a grid.
 */
const SHALLOW_INLINING = [
  '--max-inlined-bytecode-size=80',
  '--max-inlined-bytecode-size-cumulative=160',
  '--max-inlined-bytecode-size-absolute=400',
];
/** Node 20 has no tier between its baseline and its optimiser. */
const LATER_OPTIMISING = '--interrupt-budget=200000';

/** Keeps compiled modules on disk, on a Node that can: 22.1 and later. The variable hands the folder to the workers. */
export function useCompileCache(): void {
  const { directory } = (module as { enableCompileCache?: () => { directory?: string } }).enableCompileCache?.() ?? {};
  if (directory) process.env.NODE_COMPILE_CACHE ??= directory;
}

/**
 * Starts a command's workers while its own code loads, unless their number is not yet clear. Resolves to what stops
 * them if they go unused.
 */
export async function warmUp([command, ...args]: string[]): Promise<(() => Promise<void>) | undefined> {
  const kind = FIRST_TASKS.get(command as 'fit');
  if (!kind || args.some((arg) => /^(--workers=|--memory|--queue|--help|-h$)/.test(arg))) return undefined;
  const asked = args.includes('--workers') ? Number(args[args.lastIndexOf('--workers') + 1]) : undefined;
  if (asked !== undefined && !(Number.isInteger(asked) && asked >= 1 && asked <= MOST_EARLY_WORKERS)) return undefined;
  const [{ chooseResources }, { startWorkersEarly, stopEarlyWorkers }] = await Promise.all([
    import('../steps/budget.js'),
    import('../engine/executor.js'),
  ]);
  const expectsLaz = kind === 'read' && args.some((arg) => /\.laz$/i.test(arg));
  const started = startWorkersEarly(asked ?? chooseResources({}).workers, expectsLaz ? 'readLaz' : kind);
  // Node's own cached code is only valid under the flags that it started with, and a worker loads much of it.
  if (command === 'fit' && !args.some((arg) => /^--(method|space|ground|top)/.test(arg))) void started.then(inlineLess);
  return stopEarlyWorkers;
}

async function inlineLess(): Promise<void> {
  // Another V8 may not know these flags, and would say so.
  if (parseInt(process.versions.v8) > 13) return;
  const { setFlagsFromString } = await import('node:v8');
  const flags = process.versions.v8.startsWith('11.3.') ? [...SHALLOW_INLINING, LATER_OPTIMISING] : SHALLOW_INLINING;
  for (const flag of flags) setFlagsFromString(flag);
}
