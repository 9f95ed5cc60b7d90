/**
 * All the work that leaves the coordinator. A task is plain data. It reads files that never change and writes its own
 * atomically, so it gives the same result wherever it runs, and running it twice does no harm. A worker loads only the
 * code that it needs.
 */
export const TASKS = {
  read: async () => (await import('./read.js')).read,
  reframe: async () => (await import('./reframe.js')).reframe,
  sampleRuns: async () => (await import('./census.js')).sampleRuns,
  clean: async () => (await import('./clean.js')).clean,
  drawSample: async () => (await import('./trial.js')).drawSample,
  tryOut: async () => (await import('./trial.js')).tryOut,
  locate: async () => (await import('./locate.js')).locate,
  bin: async () => (await import('./bin.js')).bin,
  fit: async () => (await import('./fit.js')).fit,
  fitCoarse: async () => (await import('./fit.js')).fitCoarse,
  pass: async () => (await import('./pass.js')).pass,
  audit: async () => (await import('./audit.js')).audit,
  footprint: async () => (await import('./coverage.js')).footprint,
  overview: async () => (await import('./coverage.js')).overview,
  tiffTile: async () => (await import('./render.js')).tiffTile,
  pngBand: async () => (await import('./render.js')).pngBand,
  textBand: async () => (await import('./render.js')).textBand,
  contourPatch: async () => (await import('./render.js')).contourPatch,
  meshPatch: async () => (await import('./render.js')).meshPatch,
  probes: async () => (await import('./render.js')).probes,
  mapTile: async () => (await import('./map-tile.js')).mapTile,
};

export type TaskKind = keyof typeof TASKS;
type RunnerOf<Kind extends TaskKind> = Awaited<ReturnType<(typeof TASKS)[Kind]>>;
export type TaskOf<Kind extends TaskKind> = Parameters<RunnerOf<Kind>>[0];
export type ResultOf<Kind extends TaskKind> = Awaited<ReturnType<RunnerOf<Kind>>>;
