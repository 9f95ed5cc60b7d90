export interface Progress {
  /** `read` takes in the points, `bin` averages them for the coarse levels, `fit` makes the surface. */
  phase: 'read' | 'bin' | 'fit' | 'export';
  done: number;
  /** Absent while reading a stream of unknown length. */
  total?: number;
  /** What `done` and `total` count. */
  unit: 'bytes' | 'points' | 'pixels';
}

export type OnProgress = (progress: Progress) => void;
