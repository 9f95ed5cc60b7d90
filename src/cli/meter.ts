import type { Progress } from '../core/progress.js';
import { inBytes } from '../core/words.js';

const PHASES = {
  read: 'Reading',
  rough: 'Sketching',
  clean: 'Cleaning',
  tune: 'Tuning',
  bin: 'Binning',
  fit: 'Fitting',
  assess: 'Assessing',
  export: 'Exporting',
};
const TERMINAL_MILLISECONDS = 100;
const PLAIN_MILLISECONDS = 5000;
const BAR_WIDTH = 20;

interface Output {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

function inSeconds(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 9.95 ? 1 : 0)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function amount(count: number, unit: Progress['unit']): string {
  if (unit === 'bytes') return inBytes(count);
  if (count < 1e3) return `${Number(count.toPrecision(2))} ${unit}`;
  return count >= 1e6 ? `${(count / 1e6).toFixed(1)} M ${unit}` : `${Math.round(count / 1e3)} k ${unit}`;
}

/** Shows progress as one line that is redrawn on a terminal, and as occasional plain lines elsewhere. */
export class Meter {
  readonly #started: number;
  #phase: { name: string; started: number; shown: number; isOver: boolean } | undefined;

  constructor(
    private readonly output: Output = process.stderr,
    private readonly now = (): number => performance.now(),
  ) {
    this.#started = now();
  }

  get elapsed(): string {
    return inSeconds((this.now() - this.#started) / 1000);
  }

  readonly show = ({ phase: name, done, total, unit, notice }: Progress): void => {
    if (notice) {
      this.clear();
      this.output.write(`${notice}\n`);
      return;
    }
    const now = this.now();
    const { isTTY, columns } = this.output;
    // Each export counts from 0 again.
    if (this.#phase?.name !== name || (this.#phase.isOver && done === 0))
      this.#phase = { name, started: now, shown: -Infinity, isOver: false };
    const phase = this.#phase;
    const isOver = done === total && done > 0;
    if (phase.isOver || (!isOver && now - phase.shown < (isTTY ? TERMINAL_MILLISECONDS : PLAIN_MILLISECONDS))) return;
    Object.assign(phase, { shown: now, isOver });

    const seconds = (now - phase.started) / 1000;
    const rate = done > 0 && seconds > 0 ? done / seconds : undefined;
    const share = total ? done / total : undefined;
    const parts = [
      PHASES[name].padEnd(9),
      isTTY && share !== undefined && '█'.repeat(Math.floor(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '░'),
      share === undefined ? amount(done, unit) : `${Math.floor(100 * share)}%`.padStart(4),
      rate && `${amount(rate, unit)}/s`,
      rate && total && (isOver ? `took ${inSeconds(seconds)}` : `${inSeconds((total - done) / rate)} left`),
    ];
    const line = parts.filter(Boolean).join('  ');
    this.output.write(isTTY ? `\r${line.slice(0, (columns || 80) - 1)}\x1b[K` : `${line}\n`);
  };

  clear(): void {
    if (this.output.isTTY && this.#phase) this.output.write('\r\x1b[K');
  }
}
