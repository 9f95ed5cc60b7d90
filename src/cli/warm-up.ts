const FIRST_TASKS = new Map([
  ['fit', 'read'],
  ['export', 'tiffTile'],
] as const);

/**
 * Starts a command's workers while its own code loads, unless its flags may change their number. Resolves to what stops
 * them if they go unused.
 */
export async function warmUp([command, ...args]: string[]): Promise<(() => Promise<void>) | undefined> {
  const kind = FIRST_TASKS.get(command as 'fit');
  if (!kind || args.some((arg) => /^(--workers|--memory|--queue|--help|-h$)/.test(arg))) return undefined;
  const [{ chooseResources }, { startWorkersEarly, stopEarlyWorkers }] = await Promise.all([
    import('../pipeline/budget.js'),
    import('../pipeline/executor.js'),
  ]);
  startWorkersEarly(chooseResources({}).workers, kind);
  return stopEarlyWorkers;
}
