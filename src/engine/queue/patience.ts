import { TilefitError } from '../../core/errors.js';
import { counted } from '../../core/words.js';

/** Long enough for workers to answer a call, or for a connection to come back. */
const SECONDS_BEFORE_TELLING = 2;
const SECONDS_BETWEEN_REMINDERS = 30;
const SECONDS_OF_A_SLOW_TASK = 60;

/** Sees that a coordinator never waits in silence, or for ever for something that is missing. */
export class Patience {
  #lacking = 0;
  #unanswered = 0;
  #told: string | undefined;

  constructor(
    private readonly seconds: number,
    private readonly notify: (notice: string) => void,
  ) {}

  answered(): void {
    this.#unanswered = 0;
  }

  /** Call each second that tasks are due, with what is missing, if anything. Throws when the time is up. */
  wait(lack: string | undefined, tasks: number): void {
    if (lack === undefined) {
      if (this.#told) this.notify('The workers are at hand. Carrying on.');
      this.#told = undefined;
      this.#lacking = 0;
      if (++this.#unanswered % SECONDS_OF_A_SLOW_TASK > 0) return;
      this.notify(
        `No task has finished for ${this.#unanswered} s, with ${counted(tasks, 'task')} handed out. ` +
          'The workers are alive, and may be busy with another job or waiting for the disk.',
      );
    } else if (++this.#lacking >= this.seconds) {
      throw new TilefitError(
        'system',
        `${lack} Gave up after ${this.seconds} s. Run the same command again to resume.`,
      );
    } else if (this.#lacking >= SECONDS_BEFORE_TELLING) {
      if (lack === this.#told && this.#lacking % SECONDS_BETWEEN_REMINDERS > 0) return;
      this.#told = lack;
      this.notify(`${lack} Waiting up to ${this.seconds - this.#lacking} s more.`);
    }
  }
}
