// A plain scan, which for a few hundred searches is quicker than building any index.

/** The squared distance from (x, y) to the `nth` nearest of the places. `room` takes that many doubles. */
export function nthNearest(start: usize, end: usize, x: f64, y: f64, nth: i32, room: usize): f64 {
  const centre = f64x2(x, y);
  const last = room + 8 * (nth - 1);
  for (let at = room; at <= last; at += 8) store<f64>(at, Infinity);
  let limit = Infinity;
  for (let at = start; at < end; at += 16) {
    const offset = f64x2.sub(v128.load(at), centre);
    const squares = f64x2.mul(offset, offset);
    const distance = f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
    if (distance >= limit) continue;
    let to = last;
    for (; to > room && load<f64>(to - 8) > distance; to -= 8) store<f64>(to, load<f64>(to - 8));
    store<f64>(to, distance);
    limit = load<f64>(last);
  }
  return limit;
}
