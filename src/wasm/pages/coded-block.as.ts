/*
 * A block of format 2: its numbers as whole multiples of a step, in exponential Golomb codes. docs/store.md has the layout.
 * The codes' unary prefixes are one stream of bits and their suffixes another, so that reading one code need not wait
 * for the last.
 */
import { TO_WHOLE } from '../constants.as';

const SIDE = 17;
export const BLOCK_NUMBERS = 5 * SIDE * SIDE;
/** Quads along the square of them that reaches a block. */
export const REACHING_QUADS = 10;

/** Where the header's parts start. */
export const NOISES: usize = 0;
export const STEPS: usize = 4;
const ORDERS: usize = 8;
const PREFIX_BYTES: usize = 13;
const QUADS: usize = 15;
const QUAD_BYTES: usize = 13;
/** In the first order: every quad was fitted, and their bits are left out. */
const ALL_FITTED = 0x80;

/** With steps from 2⁻²⁴ and numbers up to 2¹⁶, a suffix has at most 42 bits, so one load holds it. */
export const FINEST_STEP = -24;
const LARGEST_NUMBER: f32 = 65504;
export const MOST_BLOCK_BYTES: usize = QUADS + QUAD_BYTES + 11 * BLOCK_NUMBERS;

/** For each row of the reaching quads, a bit for each that was fitted. */
export const FITTED_QUADS = memory.data(4 * REACHING_QUADS);
/** For each row of nodes, a bit for each that a fitted cell touches. One more row stays 0. */
export const FITTED_NODES = memory.data(4 * (SIDE + 1));

/** The numbers that are coded, plane by plane: each one's index among the block's, times 4, plus its node's owner. */
const LISTED = memory.data(2 * BLOCK_NUMBERS);
const PLANE_ENDS = memory.data(4 * 5);
let listsAll = false;

const SCALES = memory.data(8 * 4);
const WHOLES = memory.data(8 * BLOCK_NUMBERS);
/** Where each prefix ends, in bits, after a first entry of 0. */
const PREFIX_ENDS = memory.data(4 * (BLOCK_NUMBERS + 65));

/** Sets `FITTED_NODES` and `LISTED` from `FITTED_QUADS`. Returns whether every quad was fitted. */
function listNumbers(): bool {
  let common = (1 << REACHING_QUADS) - 1;
  for (let j = 0; j < REACHING_QUADS; j++) common &= load<i32>(FITTED_QUADS + 4 * j);
  const isAll = common == (1 << REACHING_QUADS) - 1;
  if (isAll && listsAll) return true;
  listsAll = isAll;
  for (let j = 0; j < SIDE; j++) {
    let quads = load<i32>(FITTED_QUADS + 4 * ((j + 1) >> 1)) | load<i32>(FITTED_QUADS + 4 * ((j + 2) >> 1));
    quads = (quads | (quads << 8)) & 0x00ff00ff;
    quads = (quads | (quads << 4)) & 0x0f0f0f0f;
    quads = (quads | (quads << 2)) & 0x33333333;
    quads = (quads | (quads << 1)) & 0x55555555;
    // Quad q touches the nodes from 2q - 2 to 2q.
    store<i32>(FITTED_NODES + 4 * j, (quads | (quads >> 1) | (quads >> 2)) & ((1 << SIDE) - 1));
  }
  let end = LISTED;
  for (let trend = 0; trend < 5; trend++) {
    for (let j = 0; j < (trend == 4 ? SIDE - 1 : SIDE); j++) {
      let nodes = load<i32>(FITTED_NODES + 4 * j);
      // The slope across an edge has a term from each of its ends.
      if (trend == 3) nodes = (nodes | (nodes >> 1)) & 0xffff;
      if (trend == 4) nodes |= load<i32>(FITTED_NODES + 4 * j, 4);
      const first = 4 * (5 * SIDE * j + trend) + 2 * (j >> 4);
      for (; nodes != 0; nodes &= nodes - 1, end += 2) store<u16>(end, first + 20 * ctz(nodes) + (ctz(nodes) >> 4));
    }
    store<usize>(PLANE_ENDS + 4 * trend, end);
  }
  return isAll;
}

/** Sets `SCALES` to `unit` times each owner's step, or to its inverse. Slopes have twice the step of values. */
function setScales(block: usize, trend: i32, unit: f64, power: i32): void {
  for (let owner = 0; owner < 4; owner++) {
    const exponent = power * (i32(load<i8>(block + STEPS + owner)) + (trend > 0 ? 1 : 0));
    store<f64>(SCALES + 8 * owner, unit * reinterpret<f64>(i64(1023 + exponent) << 52));
  }
}

function orderOf(block: usize, trend: i32): i32 {
  return i32(load<u8>(block + ORDERS + trend)) & ~ALL_FITTED;
}

/** Rounds and codes `nodes`, which are floats, into a block that has its noises and steps already. Returns its end. */
export function encodeBlock(nodes: usize, block: usize): usize {
  const isAll = listNumbers();
  let prefixBits: usize = 0;
  let listed = LISTED;
  let whole = WHOLES;
  for (let trend = 0; trend < 5; trend++) {
    setScales(block, trend, 1, -1);
    const first = whole;
    let bits = 0;
    for (const end = load<usize>(PLANE_ENDS + 4 * trend); listed < end; listed += 2, whole += 8) {
      const entry = usize(load<u16>(listed));
      const value = f32x4.pmin(
        f32x4.splat(LARGEST_NUMBER),
        f32x4.pmax(f32x4.splat(-LARGEST_NUMBER), v128.load32_zero(nodes + (entry & ~3))),
      );
      const scaled = f64(f32x4.extract_lane(value, 0)) * load<f64>(8 * (entry & 3), SCALES) + TO_WHOLE;
      const steps = (reinterpret<i64>(scaled) << 23) >> 23;
      const zigzag = (steps << 1) ^ (steps >> 63);
      store<i64>(whole, zigzag);
      bits += 64 - i32(clz(zigzag));
    }
    // The best order is just under the mean length.
    const order = bits / max(i32(whole - first) >> 3, 1);
    store<u8>(block + ORDERS + trend, order | (trend == 0 && isAll ? ALL_FITTED : 0));
    for (let at = first; at < whole; at += 8) {
      const code = load<i64>(at) + (i64(1) << order);
      store<i64>(at, code);
      prefixBits += 64 - i32(clz(code)) - order;
    }
  }
  if (!isAll) {
    memory.fill(block + QUADS, 0, QUAD_BYTES + 3);
    for (let j = 0; j < REACHING_QUADS; j++) {
      const at = block + QUADS + ((REACHING_QUADS * j) >> 3);
      store<i32>(at, load<i32>(at) | (load<i32>(FITTED_QUADS + 4 * j) << ((REACHING_QUADS * j) & 7)));
    }
  }
  const prefixes = block + QUADS + (isAll ? 0 : QUAD_BYTES);
  store<u16>(block + PREFIX_BYTES, (prefixBits + 7) >> 3);
  return writeCodes(block, prefixes, (prefixBits + 7) >> 3);
}

function writeCodes(block: usize, prefixes: usize, prefixBytes: usize): usize {
  memory.fill(prefixes, 0, prefixBytes);
  let prefixEnd: usize = -1;
  let out = prefixes + prefixBytes;
  let held: u64 = 0;
  let heldBits: u64 = 0;
  let whole = WHOLES;
  for (let trend = 0; trend < 5; trend++) {
    const order = orderOf(block, trend);
    for (const end = WHOLES + 4 * (load<usize>(PLANE_ENDS + 4 * trend) - LISTED); whole < end; whole += 8) {
      const code = load<u64>(whole);
      const length = 63 - clz(code);
      prefixEnd += i32(length) - order + 1;
      const at = prefixes + (prefixEnd >> 3);
      store<u8>(at, i32(load<u8>(at)) | (1 << i32(prefixEnd & 7)));
      held |= (code ^ (u64(1) << length)) << heldBits;
      heldBits += length;
      store<u64>(out, held);
      out += usize(heldBits >> 3);
      held >>= heldBits & ~7;
      heldBits &= 7;
    }
  }
  store<u8>(out, held);
  return out + usize(heldBits > 0);
}

/** Adds `unit` times the first `planes` of a block's five to a page of doubles, and sets `FITTED_NODES`. */
export function addCodedBlock(block: usize, unit: f64, page: usize, planes: i32): void {
  const isAll = (load<u8>(block + ORDERS) & ALL_FITTED) != 0;
  for (let j = 0; j < REACHING_QUADS; j++) {
    const bits = load<i32>(block + QUADS + ((REACHING_QUADS * j) >> 3)) >> ((REACHING_QUADS * j) & 7);
    store<i32>(FITTED_QUADS + 4 * j, (isAll ? -1 : bits) & ((1 << REACHING_QUADS) - 1));
  }
  listNumbers();
  if (planes == 0) return;
  const prefixes = block + QUADS + (isAll ? 0 : QUAD_BYTES);
  const suffixes = prefixes + usize(load<u16>(block + PREFIX_BYTES));
  findPrefixEnds(prefixes, suffixes, (load<usize>(PLANE_ENDS + 4 * (planes - 1)) - LISTED) >> 1);
  let listed = LISTED;
  let ends = PREFIX_ENDS;
  let bit = 8 * u64(suffixes);
  for (let trend = 0; trend < planes; trend++) {
    setScales(block, trend, unit, 1);
    const order = orderOf(block, trend);
    const offset = u64(1) << order;
    for (const end = load<usize>(PLANE_ENDS + 4 * trend); listed < end; listed += 2, ends += 4) {
      const length = u64(load<u32>(ends, 4) - load<u32>(ends) + order - 1);
      const lead = u64(1) << length;
      const zigzag = ((load<u64>(usize(bit >> 3)) >> (bit & 7)) & (lead - 1)) + lead - offset;
      bit += length;
      const entry = usize(load<u16>(listed));
      const at = page + 2 * (entry & ~3);
      store<f64>(at, load<f64>(at) + f64(i64((zigzag >> 1) ^ -(zigzag & 1))) * load<f64>(8 * (entry & 3), SCALES));
    }
  }
}

/** Notes the first `count` bits that are set, and maybe a few more. */
function findPrefixEnds(start: usize, end: usize, count: usize): void {
  let out = PREFIX_ENDS + 4;
  const enough = out + 4 * count;
  for (let at = start, first = 1; at < end && out < enough; at += 8, first += 64) {
    for (let word = load<u64>(at); word != 0; word &= word - 1, out += 4) store<i32>(out, first + i32(ctz(word)));
  }
}
