import { setTimeout } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { systemCode, TilefitError } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { PASSWORD_VARIABLE, type Address } from './address.js';

const CONNECT_MILLISECONDS = 10_000;
const NO_ANSWER = 'no answer';
const RETRY_MILLISECONDS = 500;

/** What `work` gives, or nothing if it fails or the time is up. While Redis is away, a command waits for ever. */
export async function atMost<Result>(milliseconds: number, work: Promise<Result>): Promise<Result | undefined> {
  const timer = new AbortController();
  return Promise.race([work, setTimeout(milliseconds, undefined, { signal: timer.signal })])
    .catch(() => undefined)
    .finally(() => timer.abort());
}

async function loadPackages() {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if (systemCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new TilefitError(
      'system',
      '--queue needs two packages that are not installed. Run "npm install bullmq@6 ioredis@6" ' +
        'where tilefit is installed, with --global if it is global.',
    );
  }
}

/** A process's connections to Redis. Once made, they come back by themselves. */
export class Link {
  /** Why the connection last failed. Never the error itself, which may hold the command that sent the password. */
  #fault = NO_ANSWER;
  readonly #handlers = new Map<string, (message: unknown) => void>();

  private constructor(
    readonly address: Address,
    readonly bullmq: typeof import('bullmq'),
    readonly client: Redis,
    private readonly listener: Redis,
  ) {
    for (const each of [client, listener]) {
      each.on('error', (error: Error) => (this.#fault = excerpt(systemCode(error) ?? error.message)));
    }
    listener.on('message', (channel: string, text: string) => this.#handlers.get(channel)?.(parsed(text)));
  }

  static async open(address: Address): Promise<Link> {
    const [bullmq, { Redis }] = await loadPackages();
    const options = {
      ...address.options,
      maxRetriesPerRequest: null,
      retryStrategy: () => RETRY_MILLISECONDS,
      disconnectTimeout: 100,
    };
    const link = new Link(address, bullmq, new Redis(options), new Redis(options));
    const opening = new Promise<boolean>((resolve) => {
      // A database that does not exist is only an event, and the connection goes on to use another.
      link.client.once('error', () => resolve(false));
      Promise.all([link.client.ping(), link.listener.ping()]).then(
        () => resolve(true),
        () => resolve(false),
      );
    });
    const isOpen = await atMost(CONNECT_MILLISECONDS, opening);
    if (isOpen) {
      link.client.on('ready', () => (link.#fault = NO_ANSWER));
      return link;
    }
    link.close();
    const remedy = /NOAUTH|WRONGPASS/.test(link.#fault)
      ? `wants another user or password. Give the password in ${PASSWORD_VARIABLE}, or in the URL`
      : `cannot be reached (${link.#fault}). Start it, or check --queue`;
    throw new TilefitError('system', `Redis at ${address.shown} ${remedy}.`);
  }

  get isUp(): boolean {
    return this.client.status === 'ready' && this.listener.status === 'ready';
  }

  get outage(): string {
    return `Redis at ${this.address.shown} cannot be reached (${this.#fault}).`;
  }

  /** For a command that Redis has turned down. */
  refusal(error: unknown): TilefitError {
    const reason = excerpt((error as Error).message, 120);
    return new TilefitError(
      'system',
      `Redis at ${this.address.shown} refused a command (${reason}). Mend that, and run the same command again.`,
    );
  }

  /** A message that nobody hears is lost, so whoever needs one must notice that and ask again. */
  send(channel: string, message: object): void {
    this.client.publish(this.#named(channel), JSON.stringify(message)).catch(() => {});
  }

  async listen(channel: string, handler: (message: unknown) => void): Promise<void> {
    this.#handlers.set(this.#named(channel), handler);
    await this.listener.subscribe(this.#named(channel));
  }

  async stopListening(channel: string): Promise<void> {
    await this.listener.unsubscribe(this.#named(channel));
  }

  /** Whether anyone listens to a channel that matches. */
  async isHeard(pattern: string): Promise<boolean> {
    return (await this.client.pubsub('CHANNELS', this.#named(pattern))).length > 0;
  }

  close(): void {
    this.client.disconnect();
    this.listener.disconnect();
  }

  /** Redis shares its channels among all its databases. */
  #named(channel: string): string {
    return `tilefit:${this.address.options.db}:${channel}`;
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
