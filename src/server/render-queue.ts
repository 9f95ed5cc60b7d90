import { HTTPException } from 'hono/http-exception';

/** Lets `slots` jobs run and `mostWaiting` more wait, in order. Any more are turned away, and so are those nobody still wants. */
export class RenderQueue {
  #running = 0;
  readonly #waiting: (() => void)[] = [];

  constructor(
    private readonly slots: number,
    private readonly mostWaiting: number,
  ) {}

  async run<Result>(isWanted: () => boolean, job: () => Promise<Result>): Promise<Result> {
    if (this.#running < this.slots) this.#running++;
    else if (this.#waiting.length < this.mostWaiting) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    else throw new HTTPException(503, { message: 'Too many requests are waiting. Try again in a moment.' });
    try {
      if (!isWanted()) throw new HTTPException(408, { message: 'The client left.' });
      return await job();
    } finally {
      // The slot passes straight to the next in line.
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
