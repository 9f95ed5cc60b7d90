// Grey-scale morphology on grids of floats, four cells at a time. Each routine may run on to a whole vector.

/** The least of each cell and the four that lie `a` and `b` cells before and after it. */
export function erode(from: usize, to: usize, cells: i32, a: i32, b: i32): void {
  for (let at: usize = 0; at < <usize>(4 * cells); at += 16) {
    const here = from + at;
    const alongA = f32x4.pmin(v128.load(here - 4 * a), v128.load(here + 4 * a));
    const alongB = f32x4.pmin(v128.load(here - 4 * b), v128.load(here + 4 * b));
    v128.store(to + at, f32x4.pmin(v128.load(here), f32x4.pmin(alongA, alongB)));
  }
}

/** The greatest of the same. */
export function dilate(from: usize, to: usize, cells: i32, a: i32, b: i32): void {
  for (let at: usize = 0; at < <usize>(4 * cells); at += 16) {
    const here = from + at;
    const alongA = f32x4.pmax(v128.load(here - 4 * a), v128.load(here + 4 * a));
    const alongB = f32x4.pmax(v128.load(here - 4 * b), v128.load(here + 4 * b));
    v128.store(to + at, f32x4.pmax(v128.load(here), f32x4.pmax(alongA, alongB)));
  }
}

/** Copies the cells where `mask` is finite, and makes the others minus infinity. */
export function copyWhere(from: usize, to: usize, cells: i32, mask: usize): void {
  const above = f32x4.splat(Infinity);
  const below = f32x4.splat(-Infinity);
  for (let at: usize = 0; at < <usize>(4 * cells); at += 16)
    v128.store(to + at, v128.bitselect(v128.load(from + at), below, f32x4.lt(v128.load(mask + at), above)));
}

/** Sets `last` to `next`, but for good to minus infinity where that is lower by more than `most`. */
export function markFalls(next: usize, last: usize, cells: i32, most: f32): void {
  const below = f32x4.splat(-Infinity);
  for (let at: usize = 0; at < <usize>(4 * cells); at += 16) {
    const before = v128.load(last + at);
    const after = f32x4.pmin(before, v128.load(next + at));
    v128.store(last + at, v128.bitselect(below, after, f32x4.gt(f32x4.sub(before, after), f32x4.splat(most))));
  }
}
