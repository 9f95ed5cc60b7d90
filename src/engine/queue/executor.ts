import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Queue, Worker } from 'bullmq';
import { errorOf, explain, TilefitError } from '../../core/errors.js';
import { VERSION } from '../../system/installation.js';
import { threadExecutor } from '../executor.js';
import type { AnyTask, Executor, Outcome } from '../tasks.js';
import type { Address } from './address.js';
import { atMost, Link } from './link.js';
import { Patience } from './patience.js';
import {
  BEAT_MILLISECONDS,
  CALLS,
  decode,
  encode,
  MOST_DEATHS,
  Presence,
  PRESENCE,
  QUEUE,
  repliesTo,
  Reply,
  type Envelope,
} from './protocol.js';
import { Roster } from './roster.js';

/** A task waits in Redis for each that runs, so that no worker waits for the coordinator. */
const TASKS_A_SLOT = 2;
const MOST_LOSSES = 10;
const MOST_BEATS_AN_ANSWER = 2;
const CLOSING_STEP_MILLISECONDS = 2000;

export interface QueueSettings {
  address: Address;
  /** How many seconds to wait while Redis or all workers are away. */
  timeout: number;
  signal: AbortSignal | undefined;
  notify: (notice: string) => void;
}

interface Pending {
  kind: string;
  task: object;
  resolve: (reply: Reply) => void;
  reject: (error: unknown) => void;
  /** How many times Redis has been found without it. */
  misses: number;
}

/**
 * Hands tasks to BullMQ, which shares them out and takes back those of a dead worker. Redis is trusted to remember
 * nothing: a task that is neither answered nor there is added again.
 */
export class QueueExecutor implements Executor {
  /** More than any fleet takes. Those for which the live workers have no space wait here. */
  readonly slots = 4096;
  readonly #id = randomBytes(8).toString('hex');
  readonly #held: Pending[] = [];
  readonly #sent = new Map<number, Pending>();
  readonly #awaitingRoom: (() => void)[] = [];
  readonly #queue: Queue<Envelope>;
  /** Takes no tasks, and only puts back those of dead workers. If idle workers did that, Redis would never be empty. */
  readonly #rescuer: Worker;
  readonly #roster: Roster;
  readonly #patience: Patience;
  readonly #timer = setInterval(() => this.#guarded(() => this.#beat()), BEAT_MILLISECONDS);
  readonly #interrupt = (): void => this.#fail(new TilefitError('interrupted', 'Interrupted.'));
  #count = 0;
  /** How many beats the look for lost tasks has been under way. */
  #looking = 0;
  #failure: TilefitError | undefined;
  #closing: Promise<void> | undefined;
  #damage: Promise<TilefitError> | undefined;

  private constructor(
    private readonly link: Link,
    private readonly settings: QueueSettings,
  ) {
    this.#queue = new link.bullmq.Queue<Envelope>(QUEUE.name, {
      connection: link.client,
      prefix: QUEUE.prefix,
      skipMetasUpdate: true,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    });
    this.#rescuer = new link.bullmq.Worker(QUEUE.name, null, {
      connection: link.client,
      prefix: QUEUE.prefix,
      stalledInterval: BEAT_MILLISECONDS,
      maxStalledCount: MOST_DEATHS,
    });
    // The link knows of these too.
    this.#queue.on('error', () => {});
    this.#rescuer.on('error', () => {});
    this.#roster = new Roster(settings.notify);
    this.#patience = new Patience(settings.timeout, settings.notify);
    settings.signal?.addEventListener('abort', this.#interrupt);
    if (settings.signal?.aborted) this.#interrupt();
  }

  static async open(settings: QueueSettings): Promise<Executor> {
    const executor = new QueueExecutor(await Link.open(settings.address), settings);
    executor.#join().catch((error) => executor.#fail(executor.link.refusal(error)));
    return executor;
  }

  async run(kind: string, task: AnyTask): Promise<never> {
    if (this.#failure) throw this.#failure;
    const reply = await new Promise<Reply>((resolve, reject) => {
      this.#held.push({ kind, task, resolve, reject, misses: 0 });
      this.#handOut();
    });
    const outcome = decode(reply.outcome) as Outcome;
    if ('result' in outcome) return outcome.result as never;
    const { code, message } = outcome.error;
    if (code === 'damaged') this.#fail(await (this.#damage ??= confirmDamage(kind, task, reply.host)));
    // Bad input is bad on any machine.
    else if (code !== 'system') this.#fail(errorOf(outcome.error));
    else this.#fail(errorOf({ ...outcome.error, message: `The worker on ${reply.host} failed: ${message}` }));
    throw this.#failure!;
  }

  async whenFree(): Promise<void> {
    if (this.#held.length > 0) await new Promise<void>((resolve) => this.#awaitingRoom.push(resolve));
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    clearInterval(this.#timer);
    this.settings.signal?.removeEventListener('abort', this.#interrupt);
    this.#interrupt();
    await atMost(CLOSING_STEP_MILLISECONDS, this.#rescuer.close(true));
    if (this.#isAnswered) await atMost(2 * CLOSING_STEP_MILLISECONDS, this.#leave());
    this.link.close();
    await atMost(CLOSING_STEP_MILLISECONDS, this.#queue.close());
  }

  /** A Redis that has frozen, or lost its network, still looks connected. */
  get #isAnswered(): boolean {
    return this.link.isUp && this.#looking <= MOST_BEATS_AN_ANSWER;
  }

  async #join(): Promise<void> {
    await this.link.listen(repliesTo(this.#id), (message) => this.#receive(Reply.safeParse(message).data));
    await this.link.listen(PRESENCE, (message) => {
      const presence = Presence.safeParse(message).data;
      if (presence) this.#guarded(() => this.#roster.hear(presence));
      this.#handOut();
    });
    this.link.send(CALLS, { version: VERSION });
    await this.#rescuer.startStalledCheckTimer();
  }

  async #leave(): Promise<void> {
    await this.link.stopListening(repliesTo(this.#id));
    // The scratch files go next, and on NFS one that a worker still has open would stay.
    this.link.send(CALLS, { version: VERSION });
    const deadline = performance.now() + CLOSING_STEP_MILLISECONDS;
    while (this.#roster.serves(this.#id) && performance.now() < deadline) await setTimeout(10);
    // The last coordinator out clears up, also after any that was killed.
    if (!(await this.link.isHeard(repliesTo('*')))) await this.#queue.obliterate({ force: true });
  }

  #handOut(): void {
    const most = TASKS_A_SLOT * this.#roster.slots;
    while (this.#held.length > 0 && this.#sent.size < most) {
      this.#sent.set(++this.#count, this.#held.shift()!);
      this.#add(this.#count);
    }
    if (this.#held.length === 0) for (const wake of this.#awaitingRoom.splice(0)) wake();
  }

  #jobId(number: number): string {
    return `${this.#id}-${number}`;
  }

  #add(number: number): void {
    const { kind, task } = this.#sent.get(number)!;
    const envelope = { version: VERSION, coordinator: this.#id, number, kind, task: encode(task) };
    this.#queue
      .add(kind, envelope, { jobId: this.#jobId(number) })
      .catch((error) => this.#fail(this.link.refusal(error)));
  }

  /** The first reply counts. A later one is the same, or has failed for coming late. */
  #receive(reply: Reply | undefined): void {
    const pending = reply && this.#sent.get(reply.number);
    if (!pending) return;
    this.#sent.delete(reply.number);
    this.#patience.answered();
    pending.resolve(reply);
    this.#handOut();
  }

  #beat(): void {
    const { link } = this;
    this.#roster.beat();
    if (this.#held.length + this.#sent.size === 0) return;
    if (this.#looking++ === 0) {
      this.#addLost().then(
        () => (this.#looking = 0),
        (error) => this.#fail(error instanceof TilefitError ? error : link.refusal(error)),
      );
    }
    const { shown } = link.address;
    let lack;
    if (!this.#isAnswered) lack = link.outage;
    else if (this.#roster.slots === 0)
      lack = `No worker of tilefit ${VERSION} is connected. Start one with: tilefit worker --queue ${shown} --root <folder>.`;
    this.#patience.wait(lack, this.#sent.size);
  }

  async #addLost(): Promise<void> {
    // Clearing the queue pauses it first, and a coordinator may have been killed in between.
    if (await this.#queue.isPaused()) await this.#queue.resume();
    const look = async ([number, pending]: [number, Pending]): Promise<void> => {
      const isThere = await this.link.client.exists(this.#queue.toKey(this.#jobId(number)));
      // After one miss, its reply may yet be on the way.
      if (isThere || !this.#sent.has(number) || ++pending.misses % 2 === 1) return;
      if (pending.misses <= 2 * MOST_LOSSES) return this.#add(number);
      throw new TilefitError(
        'system',
        `Redis at ${this.link.address.shown} has lost one task ${MOST_LOSSES} times. ` +
          'Set its maxmemory-policy to noeviction, and run the same command again.',
      );
    };
    await Promise.all([...this.#sent].map(look));
  }

  /** For what runs on a timer or a message, where an error would end the process. */
  #guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#fail(explain(error));
    }
  }

  /** Any failure ends the job, so nothing more is waited for. */
  #fail(error: TilefitError): void {
    this.#failure ??= error;
    for (const { reject } of [...this.#held.splice(0), ...this.#sent.values()]) reject(this.#failure);
    this.#sent.clear();
    this.#handOut();
  }
}

/** Damage drops the whole job, so one machine's view of the disk is not enough: the task is tried here too. */
async function confirmDamage(kind: string, task: AnyTask, host: string) {
  const here = threadExecutor(1);
  try {
    await here.run(kind, task as never);
    return new TilefitError(
      'system',
      `The worker on ${host} cannot read a file of the store that this machine can. ` +
        'Check how it mounts the store, and run the same command again.',
    );
  } catch (error) {
    return explain(error);
  } finally {
    await here.close();
  }
}
