import { VERSION } from '../../system/installation.js';
import type { Presence } from './protocol.js';

/** Beats, and not seconds, so that a coordinator that was busy does not take its workers for dead. */
const MOST_MISSED_BEATS = 5;

/** The workers that a coordinator has heard from lately. */
export class Roster {
  readonly #workers = new Map<string, Presence & { missed: number }>();
  readonly #refused = new Set<string>();

  constructor(private readonly notify: (notice: string) => void) {}

  hear(presence: Presence): void {
    const { id, host, version } = presence;
    if (version === VERSION) {
      this.#workers.set(id, { ...presence, missed: 0 });
    } else if (!this.#refused.has(id)) {
      this.#refused.add(id);
      this.notify(
        `The worker on ${host} is refused: it runs tilefit ${version}, and this is ${VERSION}. Install the same version there.`,
      );
    }
  }

  beat(): void {
    for (const [id, worker] of this.#workers) if (++worker.missed > MOST_MISSED_BEATS) this.#workers.delete(id);
  }

  /** How many tasks they take at once. */
  get slots(): number {
    let slots = 0;
    for (const worker of this.#workers.values()) slots += worker.slots;
    return slots;
  }

  serves(coordinator: string): boolean {
    return [...this.#workers.values()].some(({ serves }) => serves.includes(coordinator));
  }
}
