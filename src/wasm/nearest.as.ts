// A scan that skips the stretches of places that are too far, which for a few hundred searches is quicker than an index.

const STRETCH_BYTES: usize = 16 * 128;

/** Writes the south-west and north-east corners of each stretch. */
export function boxStretches(start: usize, end: usize, boxes: usize): void {
  for (let first = start; first < end; first += STRETCH_BYTES, boxes += 32) {
    let least = v128.load(first);
    let most = least;
    for (let at = first; at < min(first + STRETCH_BYTES, end); at += 16) {
      least = f64x2.pmin(least, v128.load(at));
      most = f64x2.pmax(most, v128.load(at));
    }
    v128.store(boxes, least);
    v128.store(boxes, most, 16);
  }
}

function squaredLength(offset: v128): f64 {
  const squares = f64x2.mul(offset, offset);
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
}

function squaredGap(box: usize, centre: v128): f64 {
  return squaredLength(f64x2.sub(f64x2.pmin(f64x2.pmax(centre, v128.load(box)), v128.load(box, 16)), centre));
}

/** The squared distance from (x, y) to the `nth` nearest of the places. `buffer` takes that many doubles. */
export function nthNearest(start: usize, end: usize, boxes: usize, x: f64, y: f64, nth: i32, buffer: usize): f64 {
  const centre = f64x2(x, y);
  const last = buffer + 8 * (nth - 1);
  for (let at = buffer; at <= last; at += 8) store<f64>(at, Infinity);
  const stretches = (end - start + STRETCH_BYTES - 1) / STRETCH_BYTES;
  let nearest: usize = 0;
  for (let i: usize = 0, least = Infinity; i < stretches; i++) {
    const gap = squaredGap(boxes + 32 * i, centre);
    if (gap >= least) continue;
    least = gap;
    nearest = i;
  }
  let limit = Infinity;
  for (let done: usize = 0, i = nearest; done < stretches; done++, i = i + 1 < stretches ? i + 1 : 0) {
    if (squaredGap(boxes + 32 * i, centre) >= limit) continue;
    const stop = min(start + STRETCH_BYTES * (i + 1), end);
    for (let at = start + STRETCH_BYTES * i; at < stop; at += 16) {
      const distance = squaredLength(f64x2.sub(v128.load(at), centre));
      if (distance >= limit) continue;
      let to = last;
      for (; to > buffer && load<f64>(to - 8) > distance; to -= 8) store<f64>(to, load<f64>(to - 8));
      store<f64>(to, distance);
      limit = load<f64>(last);
    }
  }
  return limit;
}
