export interface Progress {
  /**
   * A fit will `read` the points, with a filter `clean` them (--clean first fits a `rough` surface), `tune` its settings,
   * `bin` the points for the coarse levels, `fit` the surface, and `assess` it. Later versions may add phases.
   */
  phase: 'read' | 'rough' | 'clean' | 'tune' | 'bin' | 'fit' | 'assess' | 'export';
  done: number;
  /** Absent while reading a stream of unknown length. */
  total?: number;
  /** What `done` and `total` count. */
  unit: 'bytes' | 'points' | 'trials' | 'pixels' | 'tiles';
  /** With a `queue`, a sentence for the user, such as that no worker is connected. The figures are then the last ones. */
  notice?: string;
}

export type OnProgress = (progress: Progress) => void;
