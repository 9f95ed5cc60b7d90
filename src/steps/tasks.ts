/**
 * All the work that leaves the coordinator. A task is plain data. It reads files that never change and writes its own
 * atomically, so it gives the same result wherever it runs, and running it twice does no harm. A worker loads only the
 * code that it needs.
 */
export const TASKS = {
  read: async () => (await import('./ingest/read.task.js')).read,
  reframe: async () => (await import('./ingest/reframe.task.js')).reframe,
  sampleRuns: async () => (await import('./ingest/stats.task.js')).sampleRuns,
  filter: async () => (await import('./filter/filter.task.js')).filterQuadrant,
  drawSample: async () => (await import('./tune/trial.task.js')).drawSample,
  crossValidate: async () => (await import('./tune/trial.task.js')).crossValidate,
  locate: async () => (await import('./fit/locate.task.js')).locate,
  bin: async () => (await import('./fit/bin.task.js')).bin,
  fit: async () => (await import('./fit/fit.task.js')).fit,
  fitSmall: async () => (await import('./fit/fit.task.js')).fitSmall,
  residuals: async () => (await import('./assess/residuals.task.js')).residuals,
  footprint: async () => (await import('./assess/coverage.task.js')).footprint,
  overview: async () => (await import('./assess/coverage.task.js')).overview,
  tiffTile: async () => (await import('./export/render.task.js')).tiffTile,
  pngBand: async () => (await import('./export/render.task.js')).pngBand,
  textBand: async () => (await import('./export/render.task.js')).textBand,
  contourPatch: async () => (await import('./export/render.task.js')).contourPatch,
  meshPatch: async () => (await import('./export/render.task.js')).meshPatch,
  probes: async () => (await import('./export/render.task.js')).probes,
  mapTile: async () => (await import('./export/map-tile.task.js')).mapTile,
};

export type TaskKind = keyof typeof TASKS;
type RunnerOf<Kind extends TaskKind> = Awaited<ReturnType<(typeof TASKS)[Kind]>>;
export type TaskOf<Kind extends TaskKind> = Parameters<RunnerOf<Kind>>[0];
export type ResultOf<Kind extends TaskKind> = Awaited<ReturnType<RunnerOf<Kind>>>;
