// Cuts a text DXF into its entities: each a type, and pairs of a group code and a value.
import { grouped } from '../../core/words.js';
import type { ReadRange } from '../bytes.js';
import { decodeLine } from '../text/fields.js';

const READ_BYTES = 2 ** 20;
const MOST_PAIRS = 2 ** 22;
const COMMENT = 999;

export type Pair = [code: number, value: string];

export interface Entity {
  type: string;
  pairs: Pair[];
  /** Of its type, from 1. */
  line: number;
}

function* linesOf(read: ReadRange, size: number): Iterable<string> {
  let rest = '';
  for (let from = 0; from < size; from += READ_BYTES) {
    const text = rest + read(from, Math.min(READ_BYTES, size - from)).toString('latin1');
    // A CR at the end may be half of a CRLF.
    const lines = text.split(from + READ_BYTES < size ? /\r*\n|\r(?!\r*$)/ : /\r*\n|\r/);
    rest = lines.pop()!;
    if (rest.length > READ_BYTES) throw new RangeError('it has a line of over 1 MB');
    yield* lines;
  }
  if (rest !== '') yield rest;
}

/** Those of the ENTITIES section. Blocks are only definitions. */
export function* entitiesOf(read: ReadRange, size: number): Iterable<Entity> {
  let entity: Entity | undefined;
  let [code, line, section] = [NaN, 0, ''];
  for (const text of linesOf(read, size)) {
    const value = (line === 0 ? text.replace('\xef\xbb\xbf', '') : text).trim();
    if (++line % 2 === 1) {
      if (!/^-?\d{1,4}$/.test(value)) throw new RangeError(`line ${grouped(line)} is not a group code`);
      code = Number(value);
    } else if (code === 0) {
      if (entity?.type === 'SECTION') section = textOf(entity, 2).toUpperCase();
      else if (entity && section === 'ENTITIES') yield entity;
      entity = { type: value.toUpperCase(), pairs: [], line };
      if (entity.type === 'ENDSEC' && section === 'ENTITIES') return;
      if (entity.type === 'EOF' && section !== 'ENTITIES') return;
    } else if (
      code !== COMMENT &&
      (section === 'ENTITIES' || code === 2) &&
      entity &&
      entity.pairs.push([code, value]) > MOST_PAIRS
    )
      throw new RangeError(`the entity at line ${grouped(entity.line)} is too long`);
  }
  throw new RangeError('it is cut short');
}

/** Older drawings spell what their code page lacks as \U+00E9. */
export function textOf({ pairs }: Entity, code: number): string {
  const text = pairs.find((pair) => pair[0] === code)?.[1] ?? '';
  if (!/[\\\x80-\xff]/.test(text)) return text;
  return decodeLine(Buffer.from(text, 'latin1')).replace(/\\U\+([\da-f]{4})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
}

export function numberIn([code, value]: Pair): number {
  const number = Number(value.replace(',', '.') || NaN);
  if (!(Math.abs(number) < 1e15)) throw new RangeError(`its group ${code} is not a number`);
  return number;
}

export function numberOf({ pairs }: Entity, code: number, otherwise = 0): number {
  const pair = pairs.find((each) => each[0] === code);
  return pair ? numberIn(pair) : otherwise;
}
