// What the server tells the viewer.

export type Ramp = [value: number, colour: string][];
export type LonLat = [lon: number, lat: number];
export type PointKind = 'used' | 'rejected';

export interface Scene {
  name: string;
  /** While the store has an unfinished job. */
  fitting: { progress: { phase: string; done: number; total?: number }; isStopped: boolean } | null;
  /** Null until a job has read its points. */
  surface: Surface | null;
}

export interface Surface {
  /** Up to the dot, it is the same for all stages of one fit. */
  version: string;
  /** While it is provisional. From `zoom` on, tiles have more detail to come. */
  preview: { isSketch: boolean; cell: number; zoom: number } | null;
  points: number;
  rejected: number;
  /** From which each kind is far enough apart to show. */
  pointZooms: Record<PointKind, number>;
  /** The name of what has been taken from it. */
  base: string | null;
  crs: string | null;
  /** It has no place on the globe. */
  isLocal: boolean;
  /** In degrees. */
  bounds: [number, number, number, number];
  zRange: [number, number];
  zUnit: string;
  xyUnit: string;
  /** Of what is measured on the ground. */
  lengthUnit: string;
  spacing: number;
  /** The zoom at which a pixel is a cell. */
  detailZoom: number;
  mapMetresPerZ: number;
  /** The exaggerations that suit the shading and the 3D view. */
  shading: number;
  lift: number;
  leastInterval: number;
  /** Of each layer's own colours. */
  ranges: Record<string, [number, number] | undefined>;
  /** For single points. */
  residualRamp: Ramp;
  hasUncertainty: boolean;
  basemap: { tiles: string; credit: string } | null;
  report: Report | null;
  warnings: string[];
}

/** The part of `/info` that is shown. */
export interface Report {
  points: { read: number; used: number; skipped: Record<string, number> };
  method: string;
  cell: number;
  spacing: number;
  quality: {
    standardError?: number;
    crossValidation: { rms: number; patchRms: number | null } | null;
    residuals: { mean: number; rms: number };
    overshoot: { below: number; above: number };
  };
  warnings: string[];
}

export const lineageOf = ({ version }: Surface): string => version.split('.')[0];
