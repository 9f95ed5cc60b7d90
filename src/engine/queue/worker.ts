import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { Worker } from 'bullmq';
import { failureOf, TilefitError } from '../../core/errors.js';
import { VERSION } from '../../system/installation.js';
import { threadExecutor } from '../executor.js';
import type { Executor, Outcome } from '../tasks.js';
import { TASKS_A_WORKER } from '../threads.js';
import { atMost, type Link } from './link.js';
import {
  BEAT_MILLISECONDS,
  Call,
  CALLS,
  encode,
  Envelope,
  MOST_DEATHS,
  PRESENCE,
  QUEUE,
  repliesTo,
  type Presence,
  type Reply,
} from './protocol.js';

/** A dead worker's tasks go to others after this. It can be short, as this thread computes nothing. */
const LOCK_MILLISECONDS = 5000;
const CLOSING_MILLISECONDS = 2000;

export interface WorkerSettings {
  /** Real paths. */
  roots: string[];
  threads: number;
  /** The task in an envelope, if it may be run. */
  check: (envelope: Envelope, roots: string[]) => { kind: string; task: object };
  notify: (notice: string) => void;
}

/** Takes tasks from the queue, for any number of jobs, and runs them on threads. */
export class QueueWorker {
  readonly #id = randomBytes(8).toString('hex');
  readonly #host = hostname();
  readonly #worker: Worker;
  readonly #running = new Map<Promise<Outcome>, string>();
  readonly #serves = new Set<string>();
  readonly #timer = setInterval(() => this.#beat(), BEAT_MILLISECONDS);
  #threads: Executor | undefined;
  #wasUp = true;
  #lastComplaint = '';
  #closing: Promise<void> | undefined;

  private constructor(
    private readonly link: Link,
    private readonly settings: WorkerSettings,
  ) {
    this.#worker = new link.bullmq.Worker(QUEUE.name, ({ data }) => this.#take(data), {
      connection: link.client,
      prefix: QUEUE.prefix,
      concurrency: TASKS_A_WORKER * settings.threads,
      lockDuration: LOCK_MILLISECONDS,
      lockRenewTime: BEAT_MILLISECONDS,
      skipStalledCheck: true,
      removeOnComplete: { count: 0 },
      removeOnFail: { count: 0 },
    });
    // A lost connection is told by the beat, and a lost lock only means that a task runs twice.
    this.#worker.on('error', (error) => {
      if (error.name === 'ReplyError') this.#complain(link.refusal(error).message);
    });
    this.#worker.on('failed', (job, error) => {
      const envelope = Envelope.safeParse(job?.data).data;
      if (!envelope || job!.stalledCounter <= MOST_DEATHS) return this.#complain(link.refusal(error).message);
      const message = `${job!.stalledCounter} workers died in one task. Give each more memory, or fewer --workers, and run the same command again.`;
      this.#reply(envelope, failure(new TilefitError('system', message)));
    });
  }

  /** The worker takes over the link. */
  static async start(link: Link, settings: WorkerSettings): Promise<QueueWorker> {
    const worker = new QueueWorker(link, settings);
    try {
      await Promise.all([worker.#worker.waitUntilReady(), link.listen(CALLS, (call) => worker.#answer(call))]);
    } catch (error) {
      await worker.close();
      throw link.refusal(error);
    }
    worker.#announce();
    return worker;
  }

  /** Lets the tasks that it has taken finish. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    const closed = this.#worker.close();
    do {
      await Promise.all(this.#running.keys());
      await atMost(this.link.isUp ? CLOSING_MILLISECONDS : 0, closed);
    } while (this.#running.size > 0);
    clearInterval(this.#timer);
    await this.#threads?.close();
    this.#serves.clear();
    this.#announce();
    if (this.link.isUp) await atMost(CLOSING_MILLISECONDS, this.link.client.ping());
    this.link.close();
    await atMost(CLOSING_MILLISECONDS, closed);
  }

  async #take(data: unknown): Promise<void> {
    const envelope = Envelope.safeParse(data).data;
    if (!envelope) return this.#complain('Dropped something that is not a task. Check what else writes to this Redis.');
    const { coordinator } = envelope;
    // Its coordinator has ended. If it is only cut off, it will add the task again.
    if (!(await this.link.isHeard(repliesTo(coordinator)))) return;
    const outcome = this.#run(envelope);
    this.#running.set(outcome, coordinator);
    if (!this.#serves.has(coordinator)) {
      this.#serves.add(coordinator);
      this.#announce();
    }
    this.#reply(envelope, await outcome.finally(() => this.#running.delete(outcome)));
  }

  async #run(envelope: Envelope): Promise<Outcome> {
    const { roots, threads, check } = this.settings;
    try {
      const { kind, task } = check(envelope, roots);
      return { result: await (this.#threads ??= threadExecutor(threads, roots)).run(kind, task as never) };
    } catch (error) {
      return failure(error);
    }
  }

  #reply({ coordinator, number }: Envelope, outcome: Outcome): void {
    if ('error' in outcome) this.#complain(`A task failed: ${outcome.error.message}`);
    this.link.send(repliesTo(coordinator), { number, host: this.#host, outcome: encode(outcome) } satisfies Reply);
  }

  #answer(call: unknown): void {
    const version = Call.safeParse(call).data?.version ?? VERSION;
    if (version !== VERSION) {
      this.#complain(
        `A job of tilefit ${version} has refused this worker, which is ${VERSION}. Install the same version.`,
      );
    }
    this.#beat();
  }

  #beat(): void {
    const { link } = this;
    if (link.isUp !== this.#wasUp)
      this.settings.notify(link.isUp ? 'Redis is back.' : `${link.outage} Waiting for it.`);
    this.#wasUp = link.isUp;
    if (!link.isUp) return;
    this.#forgetEndedJobs()
      .catch(() => {})
      .finally(() => this.#announce());
  }

  /** Threads keep files open and their buffers full, so they go when the last job does. */
  async #forgetEndedJobs(): Promise<void> {
    for (const coordinator of this.#serves) {
      if ((await this.link.isHeard(repliesTo(coordinator))) || [...this.#running.values()].includes(coordinator))
        continue;
      if (this.#serves.size === 1 && this.#serves.has(coordinator)) {
        const threads = this.#threads;
        this.#threads = undefined;
        await threads?.close();
      }
      this.#serves.delete(coordinator);
    }
  }

  #announce(): void {
    const slots = this.#closing ? 0 : this.#worker.concurrency;
    const presence: Presence = { id: this.#id, host: this.#host, version: VERSION, slots, serves: [...this.#serves] };
    if (this.link.isUp) this.link.send(PRESENCE, presence);
  }

  /** Many tasks fail for one reason. */
  #complain(notice: string): void {
    if (notice !== this.#lastComplaint) this.settings.notify(notice);
    this.#lastComplaint = notice;
  }
}

function failure(error: unknown): Outcome {
  return { error: failureOf(error) };
}
