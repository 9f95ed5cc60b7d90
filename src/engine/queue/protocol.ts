/*
 * What a coordinator and its workers tell each other.
 *
 *     coordinator --- Envelope, as a BullMQ job ---> any one worker of its version
 *                 <-- Reply, on its own channel ----
 *                 --- Call, on CALLS --------------> every worker
 *                 <-- Presence, on PRESENCE -------- each second, and when called
 *
 * Only the tasks are stored, so that a killed process leaves no results behind. Calls and presences pass between
 * versions: fields may be added to them, and none changed.
 */
import { deserialize, serialize } from 'node:v8';
import * as z from 'zod/mini';
import { VERSION } from '../../system/installation.js';

/** Each version has a queue of its own, so a worker of another never holds up a task. */
export const QUEUE = { prefix: 'tilefit', name: VERSION };
export const CALLS = 'calls';
export const PRESENCE = 'presence';
export const BEAT_MILLISECONDS = 1000;
/** A task that has outlived more workers than this is probably what kills them. */
export const MOST_DEATHS = 3;

/** A coordinator listens here for as long as it wants its tasks run. */
export const repliesTo = (coordinator: string): string => `replies:${VERSION}:${coordinator}`;

const printable = z.string().check(z.regex(/^\P{C}{1,255}$/u));
const randomId = z.string().check(z.regex(/^[0-9a-f]{16}$/));

export const Envelope = z.object({
  version: printable,
  coordinator: randomId,
  number: z.int(),
  kind: z.string(),
  task: z.string(),
});
export type Envelope = z.infer<typeof Envelope>;

export const Reply = z.object({ number: z.int(), host: printable, outcome: z.string() });
export type Reply = z.infer<typeof Reply>;

export const Call = z.object({ version: printable });

export const Presence = z.object({
  id: randomId,
  host: printable,
  version: printable,
  /** How many tasks it takes at once: 0 once it is stopping. */
  slots: z.int().check(z.minimum(0)),
  /** The coordinators whose files it may have open. */
  serves: z.array(randomId),
});
export type Presence = z.infer<typeof Presence>;

/** The structured clone, as between threads. JSON and MessagePack would each change some numbers. */
export function encode(value: unknown): string {
  return serialize(value).toString('base64');
}

export function decode(text: string): unknown {
  return deserialize(Buffer.from(text, 'base64'));
}
