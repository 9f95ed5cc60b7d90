// Reads plain rows of delimited numbers. It stops at any line that is unusual, which the caller then reads as a string.
import { digitsAt, othersIn, wholeOf } from './decimals';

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

function isMark(byte: i32, axis: i32): bool {
  return byte == load<i16>(marks + 4 * axis) || byte == load<i16>(marks + 4 * axis, 2);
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
        const vector = digitsAt(at);
        const others = othersIn(vector);
        const markAt = ctz(others);
        const length = ctz(others & (others - 1));
        let mark = i32(load<u8>(at + markAt));
        let digits: usize = length - 1;
        let decimals: usize = length - markAt - 1;
        let whole: u64 = 0;
        if (length < 16 && isMark(mark, axis)) {
          whole = wholeOf(vector, length, i32(decimals));
          byte = load<u8>((at += length));
        } else {
          digits = at;
          for (; u32(byte - ZERO) < 10; byte = load<u8>(++at)) whole = whole * 10 + u64(u32(byte - ZERO));
          digits = at - digits;
          decimals = 0;
          if (isMark((mark = byte), axis)) {
            decimals = ++at;
            for (byte = load<u8>(at); u32(byte - ZERO) < 10; byte = load<u8>(++at)) {
              whole = whole * 10 + u64(u32(byte - ZERO));
            }
            decimals = at - decimals;
            digits += decimals;
          }
        }
        if (digits == 0) break;
        if (digits <= MOST_DIGITS && whole >> 53 == 0 && (byte | 32) != LOWER_E) {
          // Both numbers are exact, so one division rounds correctly.
          const size = f64(i64(whole)) / load<f64>(8 * decimals, POWERS_OF_TEN);
          store<f64>(row + 8 * axis, isNegative ? -size : size);
        } else {
          if ((mark == COMMA && isMark(mark, axis)) || ((byte | 32) == LOWER_E && (at = skipExponent(at)) == 0)) break;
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
    lineStart = at + 1 + usize(byte == CR && at + 1 < end && load<u8>(at, 1) == LF);
  }
  store<usize>(ends, lineStart);
  store<usize>(ends, row, 4);
  store<usize>(ends, hard, 8);
}
