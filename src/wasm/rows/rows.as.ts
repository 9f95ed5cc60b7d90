// Reads plain rows of delimited numbers. It stops at any line that is unusual, which the caller then reads as a string.
import { LONGEST_PATTERN, MOST_PATTERN_DIGITS, noteNumber, readAlike } from './alike.as';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const ZERO = 48;
const LOWER_E = 101;
/** More digits could overflow 64 bits. */
const MOST_DIGITS: usize = 19;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
]);

/** For each field, a byte: its axis or -1. */
let axes: usize = 0;
let width = 0;
let fewestFields = 0;
let delimiter = 0;
/** For each axis, the two bytes that may be its decimal mark, in 16 bits each. */
let marks: usize = 0;
/** The first three bytes of words that mark a summary, in 32 bits each, and then 0. */
let summaries: usize = 0;

export function openRows(
  axesAt: usize,
  fields: i32,
  fewest: i32,
  separator: i32,
  marksAt: usize,
  summariesAt: usize,
): void {
  axes = axesAt;
  width = fields;
  fewestFields = fewest;
  delimiter = separator;
  marks = marksAt;
  summaries = summariesAt;
}

/** One of # % / > and the backquote. */
function startsRemark(byte: i32): bool {
  return byte == HASH || byte == 37 || byte == 47 || byte == 62 || byte == 96;
}

function startsSummary(at: usize): bool {
  const start = (load<i32>(at) & 0xffffff) | 0x202020;
  for (let word = summaries; load<i32>(word) != 0; word += 4) if (load<i32>(word) == start) return true;
  return false;
}

/** Where a field that is not wanted ends, or 0 if it has a quote, a comment or anything else unusual. */
function skipField(at: usize, isFirst: bool): usize {
  let byte = i32(load<u8>(at));
  const isSpaced = delimiter == SPACE;
  if (startsRemark(byte) || (byte <= CR && isSpaced) || (isFirst && byte > 64 && startsSummary(at))) return 0;
  while (byte != delimiter && !(isSpaced && byte == TAB) && byte != LF && byte != CR) {
    if (byte == QUOTE || byte == HASH || byte < SPACE || (byte > 127 && isSpaced)) return 0;
    byte = load<u8>(++at);
  }
  return at;
}

/** Where the exponent whose letter is at `at` ends, or 0 if it has no digits. */
function skipExponent(at: usize): usize {
  const sign = i32(load<u8>(++at));
  if (sign == MINUS || sign == PLUS) at++;
  const start = at;
  while (u32(load<u8>(at) - ZERO) < 10) at++;
  return at > start ? at : 0;
}

/**
 * Writes up to `most` rows of four doubles. A number that one division cannot give exactly is left to the caller, as an
 * entry in `hard`: the address that it goes to, and where its text starts and ends. `ends` gets where the next line
 * starts, where the rows end, and where those entries end.
 */
export function parseRows(lineStart: usize, end: usize, row: usize, most: i32, hard: usize, ends: usize): void {
  const separator = delimiter;
  const padding = separator == TAB ? SPACE : TAB;
  for (; most > 0 && lineStart < end; most--, row += 32) {
    let at = lineStart;
    let byte = i32(load<u8>(at));
    let field = 0;
    let isWhole = false;
    let noted = 0;
    let isPattern = true;
    store<f64>(row, 0, 16);
    store<f64>(row, 1, 24);
    while (field < width) {
      while (byte == SPACE || byte == padding) byte = load<u8>(++at);
      const axis = i32(load<i8>(axes + field++));
      if (axis < 0) {
        if ((at = skipField(at, field == 1)) == 0) break;
        byte = load<u8>(at);
      } else {
        const start = at;
        const isNegative = byte == MINUS;
        if (isNegative || byte == PLUS) byte = load<u8>(++at);
        const firstDigit = at;
        let whole: u64 = 0;
        for (; u32(byte - ZERO) < 10; byte = load<u8>(++at)) whole = whole * 10 + u64(u32(byte - ZERO));
        let digits = at - firstDigit;
        let decimals: usize = 0;
        let hasComma = false;
        if (byte == load<i16>(marks + 4 * axis) || byte == load<i16>(marks + 4 * axis, 2)) {
          hasComma = byte == COMMA;
          decimals = ++at;
          for (byte = load<u8>(at); u32(byte - ZERO) < 10; byte = load<u8>(++at))
            whole = whole * 10 + u64(u32(byte - ZERO));
          decimals = at - decimals;
          digits += decimals;
        }
        if (digits == 0) break;
        if (digits <= MOST_DIGITS && whole >> 53 == 0 && (byte | 32) != LOWER_E) {
          // Both numbers are exact, so one division rounds correctly.
          const power = load<f64>(8 * decimals, POWERS_OF_TEN);
          const divisor = isNegative ? -power : power;
          store<f64>(row + 8 * axis, f64(i64(whole)) / divisor);
          noteNumber(axis, firstDigit - lineStart, digits, decimals, divisor);
          noted = max(noted, axis + 1);
          if (digits > MOST_PATTERN_DIGITS) isPattern = false;
        } else {
          isPattern = false;
          if (hasComma || ((byte | 32) == LOWER_E && (at = skipExponent(at)) == 0)) break;
          byte = load<u8>(at);
          store<usize>(hard, row + 8 * axis);
          store<usize>(hard, start, 4);
          store<usize>(hard, at, 8);
          hard += 12;
        }
      }
      const fieldEnd = at;
      while (byte == SPACE || byte == padding) byte = load<u8>(++at);
      if ((isWhole = byte == LF || byte == CR)) break;
      if (byte == separator) byte = load<u8>(++at);
      else if (separator != SPACE || at == fieldEnd) break;
    }
    if (!isWhole || field < fewestFields) break;
    const length = at + 1 + usize(byte == CR && at + 1 < end && load<u8>(at, 1) == LF) - lineStart;
    let alike = 0;
    // After a lone CR, what a row is depends on the byte that follows.
    if (isPattern && length <= LONGEST_PATTERN && load<u8>(lineStart + length - 1) == LF) {
      alike = readAlike(lineStart, length, noted, row + 32, min(most, i32((end - lineStart) / length)) - 1);
    }
    lineStart += length * (alike + 1);
    row += 32 * alike;
    most -= alike;
  }
  store<usize>(ends, lineStart);
  store<usize>(ends, row, 4);
  store<usize>(ends, hard, 8);
}
