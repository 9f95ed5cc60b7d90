// Streams the XML of a workbook's parts.
import { SaxesParser } from 'saxes';
import { excerpt } from '../../core/words.js';
import { unreadable } from '../bytes.js';
import type { Member } from '../zip.js';

/** A cell holds at most 32,767 characters. */
const MOST_BETWEEN_TAGS = 2 ** 20;
const DEEPEST = 64;

/** Names have lost their prefixes, which writers choose as they like. */
export interface XmlHandlers {
  open?(name: string, attributes: Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(name: string): void;
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Yields after each chunk, so that what the handlers gather can be passed on. No entity of a DOCTYPE is expanded. */
export async function* parseXml(file: string, member: Member, handlers: XmlHandlers): AsyncIterable<void> {
  const parser = new SaxesParser();
  let [sinceTag, depth] = [0, 0];
  parser.on('opentag', ({ name, attributes }) => {
    sinceTag = 0;
    if (++depth > DEEPEST) throw new RangeError('its XML is nested too deeply');
    handlers.open?.(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    handlers.close?.(localName(name));
  });
  parser.on('text', (text) => handlers.text?.(text));
  parser.on('cdata', (text) => handlers.text?.(text));
  const decoder = new TextDecoder();
  try {
    for await (const chunk of member.open()) {
      if ((sinceTag += chunk.length) > MOST_BETWEEN_TAGS) throw new RangeError('it has over 1 MB between two tags');
      parser.write(decoder.decode(chunk, { stream: true }));
      yield;
    }
    parser.close();
  } catch (error) {
    throw unreadable(file, excerpt(member.name), error);
  }
}

export async function readXml(file: string, member: Member, handlers: XmlHandlers): Promise<void> {
  const chunks = parseXml(file, member, handlers)[Symbol.asyncIterator]();
  while (!(await chunks.next()).done);
}
