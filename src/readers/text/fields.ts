import { FORMULA_ERROR } from './numbers.js';

/** A space stands for any run of spaces and tabs. */
export const DELIMITERS = [';', '\t', '|', ',', ' '] as const;
export type Delimiter = (typeof DELIMITERS)[number];

/** Takes the place of a line break inside quotes, so that a row is always one line. */
export const FOLDED_BREAK = '\v';

/** A quote, or anything but a tab and printable ASCII. A line without one splits simply. */
const UNUSUAL = /[^\t !#-~]/;

const utf8 = new TextDecoder('utf-8', { fatal: true });
/** The Windows-1252 characters, other than Latin-1's, that can be part of a number. */
const WINDOWS_MARKS: Record<string, string> = { '\x92': '’', '\x96': '–' };

export function decodeLine(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
    return latin1.replace(/[\x92\x96]/g, (mark) => WINDOWS_MARKS[mark]);
  }
}

/** Blank rows, comments, GMT's segment headers, Geosoft's line headers and the DOS end-of-file mark. */
export function isRemark(line: string): boolean {
  const text = line.trim();
  if (FORMULA_ERROR.test(text)) return false;
  return /^([#%/>]|```|[\s,;|"]*$|(line|tie|trend|base|test)\s+[\w.:-]+$)/i.test(text) || text === '\x1a';
}

/** A comment may end a row, after a space and outside any quotes. */
export function withoutComment(line: string): string {
  if (!line.includes('#')) return line;
  const afterQuotes = line.lastIndexOf('"') + 1;
  const start = line.slice(afterQuotes).search(/\s#/);
  return start < 0 || FORMULA_ERROR.test(line.slice(afterQuotes + start + 1))
    ? line
    : line.slice(0, afterQuotes + start);
}

/** The labels of a spreadsheet's last rows, whose numbers are not a point. */
export const SUMMARY_WORDS =
  'total totals subtotal grand sum summe mean average avg median min minimum max maximum count stdev'.split(' ');
const SUMMARY = new RegExp(`^(${SUMMARY_WORDS.join('|')})( total)?:?$`, 'i');

export function isSummaryLabel(field: string | undefined): boolean {
  return SUMMARY.test(field ?? '');
}

/** The trimmed, unquoted fields of a line, without the empty ones at its end. */
export function splitFields(line: string, delimiter: Delimiter): string[] {
  const fields = allFields(line, delimiter);
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

/** With the empty ones at its end. */
export function countFields(line: string, delimiter: Delimiter): number {
  return (delimiter === ' ' ? splitFields : allFields)(line, delimiter).length;
}

function allFields(line: string, delimiter: Delimiter): string[] {
  if (!UNUSUAL.test(line)) {
    return delimiter === ' ' ? line.trim().split(/[ \t]+/) : line.split(delimiter).map((field) => field.trim());
  }
  const isDelimiter = (at: number): boolean =>
    delimiter === ' ' ? /\s/.test(line[at]) && !isHardSpace(line[at]) : line[at] === delimiter;
  const fields: string[] = [];
  for (let at = 0; at <= line.length; at++) {
    while (line[at] === ' ' || (line[at] === '\t' && delimiter !== '\t')) at++;
    let quoted = '';
    if (line[at] === '"') {
      for (at++; at < line.length && (line[at] !== '"' || line[++at] === '"'); at++) quoted += line[at];
    }
    const start = at;
    while (at < line.length && !isDelimiter(at)) at++;
    fields.push((quoted + line.slice(start, at)).trim());
  }
  return fields;
}

function isHardSpace(character: string): boolean {
  return character === '\u00a0' || character === '\u202f';
}
