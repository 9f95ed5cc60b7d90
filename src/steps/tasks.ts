import type { Executor } from '../engine/tasks.js';

/** All the work that leaves the coordinator. Each kind's code is beside its step. */
export const TASKS = {
  read: async () => (await import('./ingest/read.task.js')).read,
  /** Only ever loaded, so that a worker has the decoder before its first task. */
  readLaz: async () => (
    await (await import('../readers/las/laz.js')).loadLazPerf(),
    (await import('./ingest/read.task.js')).read
  ),
  reframe: async () => (await import('./ingest/runs.task.js')).reframe,
  sampleRuns: async () => (await import('./ingest/runs.task.js')).sampleRuns,
  filter: async () => (await import('./filter/residuals.task.js')).filterQuadrant,
  sift: async () => (await import('./filter/grid.task.js')).sift,
  estimateStretch: async () => (await import('./prepare/prepare.task.js')).estimateStretch,
  prepareRun: async () => (await import('./prepare/prepare.task.js')).prepareRun,
  drawSample: async () => (await import('./tune/trial.task.js')).drawSample,
  crossValidate: async () => (await import('./tune/trial.task.js')).crossValidate,
  locate: async () => (await import('./fit/bin.task.js')).locate,
  bin: async () => (await import('./fit/bin.task.js')).bin,
  fit: async () => (await import('./fit/fit.task.js')).fit,
  fitSmall: async () => (await import('./fit/fit.task.js')).fitSmall,
  shoreLevels: async () => (await import('./crease/crease.task.js')).shoreLevels,
  banks: async () => (await import('./crease/crease.task.js')).banks,
  residuals: async () => (await import('./assess/residuals.task.js')).residuals,
  footprint: async () => (await import('./assess/coverage.task.js')).footprint,
  overview: async () => (await import('./assess/coverage.task.js')).overview,
  calibrate: async () => (await import('./assess/calibrate.task.js')).calibrateUncertainty,
  renderPart: async () => (await import('./export/render.task.js')).renderPart,
  probes: async () => (await import('./export/render.task.js')).probes,
  integrate: async () => (await import('./volume/volume.task.js')).integrate,
  layerValues: async () => (await import('./inspect/inspect.task.js')).layerValues,
  pointTile: async () => (await import('./inspect/inspect.task.js')).pointTile,
  pointsAlong: async () => (await import('./inspect/inspect.task.js')).pointsAlong,
  largestResiduals: async () => (await import('./inspect/inspect.task.js')).largestResiduals,
};

export type StepExecutor = Executor<typeof TASKS>;
