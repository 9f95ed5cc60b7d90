export { exportSurface, type ExportOptions, type ExportResult } from './api/export.js';
export { fit, type FitOptions, type FitResult } from './api/fit.js';
export { readInfo, type StoreInfo, type SurfaceInfo } from './api/info.js';
export { openSurface, type Samples, type Surface } from './api/surface.js';
export { TilefitError, type ErrorCode } from './errors.js';
export type { Bounds } from './geometry/bounds.js';
export type { PointBatch } from './input/input.js';
export type { FitInput } from './input/open.js';
export type { Progress } from './pipeline/progress.js';
