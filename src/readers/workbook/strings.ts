// A workbook keeps each text once, in a table that its cells point into.
import type { Member } from '../zip.js';
import { readXml } from './xml.js';

/** Enough for any heading or number. The rest of a note is not kept. */
export const LONGEST_TEXT = 80;
const MOST_BYTES = 2 ** 26;

/** Held in one buffer, as a million names of points would take many times the memory as strings. */
export async function readSharedStrings(file: string, member: Member | undefined): Promise<(index: number) => string> {
  let bytes = Buffer.alloc(2 ** 16);
  const ends = [0];
  let [text, isInText, isInReading] = ['', false, false];
  const mark = (name: string, isOpen: boolean): void => {
    if (name === 't') isInText = isOpen;
    // Japanese text carries its pronunciation too.
    if (name === 'rPh') isInReading = isOpen;
  };
  const close = (name: string): void => {
    mark(name, false);
    if (name !== 'si') return;
    const end = ends.at(-1)!;
    if (end + 8 * ends.length > MOST_BYTES) throw new RangeError('its texts take over 64 MB, so save it as CSV');
    if (end + 4 * LONGEST_TEXT > bytes.length) bytes = Buffer.concat([bytes], 2 * bytes.length);
    ends.push(end + bytes.write(text, end));
    text = '';
  };
  const add = (more: string): void => {
    if (isInText && !isInReading) text = (text + more).slice(0, LONGEST_TEXT);
  };
  if (member) await readXml(file, member, { open: (name) => mark(name, true), text: add, close });
  return (index) => {
    if (!(Number.isInteger(index) && index >= 0 && index + 1 < ends.length))
      throw new RangeError('a cell points to no text');
    return bytes.toString('utf8', ends[index], ends[index + 1]);
  };
}
