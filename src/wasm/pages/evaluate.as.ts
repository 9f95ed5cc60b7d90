/*
 * Evaluates pages. In the coordinates a = u + v and b = u - v, a cell's diagonals are the axes, and its four cubics are
 *
 *     c + h a b + the sum over (w, w') = (a, b) and (b, a) of  w (g + w (k0 + k1 w + k2 w') + |w| (l0 + l1 w + l2 w')).
 *
 * That is 16 numbers and no branch, with one term of the sum in each lane.
 */
import { DX, DY, EAST, NORTH, SOUTH_DY, VALUE, WEST_DX } from './cell.as';
import { halves, plusAndMinus, toWhole } from '../constants.as';

const CELL_BYTES: usize = 128;
/**
 * A slot serves the square in which one page is the finest. Its head is the square's column and row, the squares and the
 * cells to a unit, twice each, and the page.
 */
const SLOT_BYTES: usize = 64;
const SLOTS = 64;
const SLOT_HEADS = memory.data(i32(SLOT_BYTES) * SLOTS, 64);
/** For each cell of each slot: 0 once it is expanded, and until then the size of an entry of `WANTED`. */
const UNREADY = memory.data(256 * SLOTS);
/** By a hash of a square on the finest grid, the slot that last served there. */
const HINTS = memory.data(256);

let newestSlot: usize = 0;
let slotCells: usize = 0;
let planeCentre = f64x2.splat(0);
let planeSlopes = f64x2.splat(0);
let planeZ: f64 = 0;
let squaresPerUnit: f64 = 0;

/** Forgets all squares. `buffer` takes 32 KB a slot. */
export function openSurface(x: f64, y: f64, z: f64, eastward: f64, northward: f64, squares: f64, buffer: usize): void {
  planeCentre = f64x2(x, y);
  planeSlopes = f64x2(eastward, northward);
  planeZ = z;
  squaresPerUnit = squares;
  slotCells = buffer;
  for (let i = 0; i < SLOTS; i++) store<f64>(SLOT_HEADS + SLOT_BYTES * i, NaN);
}

/** The page serves the square around (x, y) on a grid of `squares` to a unit. */
export function setPage(x: f64, y: f64, squares: f64, page: usize, cellsPerUnit: f64): void {
  newestSlot = (newestSlot + 1) % SLOTS;
  const head = SLOT_HEADS + SLOT_BYTES * newestSlot;
  v128.store(head, f64x2(floor(x * squares), floor(y * squares)));
  v128.store(head, f64x2.splat(squares), 16);
  v128.store(head, f64x2.splat(cellsPerUnit), 32);
  store<usize>(head, page, 48);
  memory.fill(UNREADY + 256 * newestSlot, 8, 256);
}

function serves(slot: usize, place: v128): bool {
  const head = SLOT_HEADS + SLOT_BYTES * slot;
  return i64x2.bitmask(f64x2.eq(f64x2.floor(f64x2.mul(place, v128.load(head, 16))), v128.load(head))) == 3;
}

function pair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

const FACTORS = memory.data<f64>([1.0 / 3, 1.0 / 3, 0.25, 0.25, 1.5, 1.5, 3, 3], 16);

/**
 * Writes the 16 numbers of the cell whose south-west node is at `sw`. They follow from the Bernstein-Bézier coefficients
 * that cell.ts numbers, taken in pairs: ahead, toward the NE and SE corners, and back, toward the SW and NW.
 */
function expandCell(sw: usize, out: usize): void {
  const third = v128.load(FACTORS);
  const quarter = v128.load(FACTORS, 16);
  const half = halves();
  const se = sw + EAST;
  const nw = sw + NORTH;
  const ne = nw + EAST;
  const value = pair(ne + VALUE, se + VALUE);
  const valueBack = pair(sw + VALUE, nw + VALUE);
  const dx = f64x2.mul(third, pair(ne + DX, se + DX));
  const dxBack = f64x2.mul(third, pair(sw + DX, nw + DX));
  const dy = f64x2.mul(f64x2.mul(third, pair(ne + DY, se + DY)), plusAndMinus());
  const dyBack = f64x2.mul(f64x2.mul(third, pair(sw + DY, nw + DY)), plusAndMinus());
  const c5c4 = f64x2.sub(value, dy);
  const c1c8 = f64x2.add(valueBack, dxBack);
  const c13c17 = f64x2.add(
    f64x2.add(
      f64x2.mul(half, f64x2.add(c1c8, swapped(f64x2.sub(value, dx)))),
      f64x2.mul(quarter, f64x2.sub(swapped(dy), dyBack)),
    ),
    f64x2.mul(f64x2.mul(third, pair(sw + SOUTH_DY, nw + SOUTH_DY)), plusAndMinus()),
  );
  const east = f64x2.add(f64x2.mul(half, c5c4), f64x2.mul(quarter, dx));
  const west = f64x2.sub(f64x2.mul(half, f64x2.add(valueBack, dyBack)), f64x2.mul(quarter, dxBack));
  const c15c19 = f64x2.sub(
    f64x2.add(v128.shuffle<f64>(east, west, 0, 2), v128.shuffle<f64>(east, west, 1, 3)),
    f64x2.mul(f64x2.mul(third, pair(se + WEST_DX, sw + WEST_DX)), plusAndMinus()),
  );
  const ring = f64x2.add(c13c17, c15c19);
  const centre = f64x2.mul(quarter, f64x2.add(ring, swapped(ring)));

  // Differences from the centre.
  const edge = f64x2.sub(v128.shuffle<f64>(c15c19, c15c19, 0, 0), centre);
  const edgeBack = f64x2.sub(c13c17, centre);
  const twice = f64x2.add(edge, swapped(edgeBack));
  const inner = f64x2.mul(half, twice);
  const middle = f64x2.sub(f64x2.sub(value, centre), f64x2.mul(half, f64x2.add(dx, dy)));
  const middleBack = f64x2.add(f64x2.sub(valueBack, centre), f64x2.mul(half, f64x2.add(dxBack, dyBack)));
  const oneAndHalf = v128.load(FACTORS, 32);
  const three = v128.load(FACTORS, 48);
  const square = f64x2.sub(middle, twice);
  const squareBack = f64x2.add(middleBack, twice);
  const cube = f64x2.sub(f64x2.sub(value, centre), f64x2.mul(three, f64x2.sub(middle, inner)));
  const cubeBack = f64x2.sub(f64x2.mul(three, f64x2.add(middleBack, inner)), f64x2.sub(valueBack, centre));
  const mixed = f64x2.sub(f64x2.sub(f64x2.sub(c5c4, centre), f64x2.add(edge, edge)), square);
  const mixedBack = f64x2.sub(f64x2.sub(f64x2.sub(c1c8, centre), f64x2.add(edgeBack, edgeBack)), squareBack);
  v128.store64_lane(out, centre, 0);
  store<f64>(out, 6 * f64x2.extract_lane(f64x2.sub(f64x2.sub(edge, inner), swapped(inner)), 0), 8);
  v128.store(out, f64x2.mul(three, inner), 16);
  v128.store(out, f64x2.mul(oneAndHalf, f64x2.add(square, squareBack)), 32);
  v128.store(out, f64x2.mul(half, f64x2.add(cube, cubeBack)), 48);
  v128.store(out, f64x2.mul(oneAndHalf, f64x2.add(f64x2.add(mixed, mixedBack), swapped(twice))), 64);
  v128.store(out, f64x2.mul(oneAndHalf, f64x2.sub(square, squareBack)), 80);
  v128.store(out, f64x2.mul(half, f64x2.sub(cube, cubeBack)), 96);
  v128.store(out, f64x2.mul(oneAndHalf, f64x2.sub(mixed, mixedBack)), 112);
}

function swapped(lanes: v128): v128 {
  return v128.shuffle<f64>(lanes, lanes, 1, 0);
}

/** The sum of the lanes, and then their difference. */
function turned(lanes: v128): v128 {
  return f64x2.add(swapped(lanes), f64x2.mul(lanes, plusAndMinus()));
}

function hintOf(place: v128, toSquares: v128): usize {
  const square = f64x2.add(f64x2.floor(f64x2.mul(place, toSquares)), toWhole());
  return (i32x4.extract_lane(square, 0) + 37 * i32x4.extract_lane(square, 2)) & 255;
}

/**
 * Writes the trend plus the spline at each place, and unless `slopes` is 0, the gradient. It stops at a place whose square
 * has no page yet, and returns its address.
 */
export function evaluatePlaces(places: usize, end: usize, stride: i32, heights: usize, slopes: usize): usize {
  const step: usize = 8 * stride;
  for (let at = places; at < end;) {
    const count = prepare(at, min(at + 256 * step, end), step);
    if (count == 0) return at;
    evaluateReady(at, at + count * step, step, heights, slopes);
    at += count * step;
    heights += 8 * count;
    if (slopes != 0) slopes += 16 * count;
  }
  return end;
}

/** For each place that is prepared: its offset from its cell's corner, the cell, and the slot's head. */
const PREPARED = memory.data(32 * 256, 32);
/** The cells to expand, each with its first node. */
const WANTED = memory.data(8 * 257, 8);

/** Finds the cell of each place up to the first that has no page, and expands those that are new. Returns how many. */
function prepare(places: usize, end: usize, step: usize): usize {
  const toSquares = f64x2.splat(squaresPerUnit);
  const buffer = slotCells;
  let out = PREPARED;
  let wanted = WANTED;
  for (; places < end; places += step, out += 32) {
    const place = v128.load(places);
    const hint = hintOf(place, toSquares);
    let slot = usize(load<u8>(hint, HINTS));
    if (!serves(slot, place)) {
      let age = 0;
      while (age < SLOTS && !serves((slot = (newestSlot - age) % SLOTS), place)) age++;
      if (age == SLOTS) break;
      store<u8>(hint, slot, HINTS);
    }
    const head = SLOT_HEADS + SLOT_BYTES * slot;
    const cells = f64x2.mul(place, v128.load(head, 32));
    const corner = f64x2.floor(cells);
    const index = f64x2.add(corner, toWhole());
    const row = i32x4.extract_lane(index, 2) & 15;
    const column = i32x4.extract_lane(index, 0) & 15;
    const number = 256 * slot + 16 * row + column;
    v128.store(out, f64x2.sub(cells, corner));
    store<usize>(out, buffer + CELL_BYTES * number, 16);
    store<usize>(out, head, 20);
    // With no branch, as whether a cell is new cannot be predicted.
    store<usize>(wanted, buffer + CELL_BYTES * number);
    store<usize>(wanted, load<usize>(head, 48) + NORTH * row + EAST * column, 4);
    wanted += usize(load<u8>(number, UNREADY));
    store<u8>(number, 0, UNREADY);
  }
  for (let at = WANTED; at < wanted; at += 8) expandCell(load<usize>(at, 4), load<usize>(at));
  return (out - PREPARED) / 32;
}

function evaluateReady(places: usize, end: usize, step: usize, heights: usize, slopes: usize): void {
  const origin = planeCentre;
  const tilt = planeSlopes;
  const level = planeZ;
  for (let at = PREPARED; places < end; places += step, heights += 8, at += 32) {
    const place = v128.load(places);
    const cell = load<usize>(at, 16);
    const w = turned(f64x2.sub(v128.load(at), halves()));
    const other = swapped(w);
    const size = f64x2.abs(w);
    const cubic = f64x2.add(f64x2.mul(w, v128.load(cell, 48)), f64x2.mul(size, v128.load(cell, 96)));
    const mixed = f64x2.add(f64x2.mul(w, v128.load(cell, 64)), f64x2.mul(size, v128.load(cell, 112)));
    const bend = f64x2.add(f64x2.mul(w, v128.load(cell, 32)), f64x2.mul(size, v128.load(cell, 80)));
    const quadratic = f64x2.add(bend, f64x2.mul(other, mixed));
    const inner = f64x2.add(f64x2.add(v128.load(cell, 16), quadratic), f64x2.mul(w, cubic));
    const terms = f64x2.add(f64x2.mul(w, inner), f64x2.mul(tilt, f64x2.sub(place, origin)));
    const twist = load<f64>(cell, 8) * f64x2.extract_lane(f64x2.mul(w, other), 0);
    store<f64>(heights, level + load<f64>(cell) + twist + f64x2.extract_lane(f64x2.add(terms, swapped(terms)), 0));
    if (slopes == 0) continue;
    const steep = f64x2.mul(w, cubic);
    const own = f64x2.add(f64x2.add(inner, quadratic), f64x2.add(steep, steep));
    const shared = f64x2.add(f64x2.mul(v128.load64_splat(cell, 8), other), swapped(f64x2.mul(w, mixed)));
    v128.store(slopes, f64x2.add(tilt, f64x2.mul(turned(f64x2.add(own, shared)), v128.load(load<usize>(at, 20), 32))));
    slopes += 16;
  }
}
