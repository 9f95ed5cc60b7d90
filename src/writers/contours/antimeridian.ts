// RFC 7946 has longitudes from -180 to 180, and a line that crosses the antimeridian cut in two.
import type { Place } from '../../core/points.js';

const turnOf = (longitude: number): number => Math.floor((longitude + 180) / 360);

/** `line` has longitudes that run on without a jump. */
export function cutAtAntimeridian(line: Place[]): Place[][] {
  const parts: { turn: number; places: Place[] }[] = [];
  const add = (from: Place, to: Place): void => {
    if (from[0] === to[0] && from[1] === to[1]) return;
    const last = parts.at(-1);
    // A stretch along the antimeridian itself stays on the side that it came from.
    const isAlong = last && from[0] === to[0] && Math.abs(from[0] - 360 * last.turn) === 180;
    const turn = isAlong ? last.turn : turnOf((from[0] + to[0]) / 2);
    if (last?.turn === turn) last.places.push(to);
    else parts.push({ turn, places: [from, to] });
  };
  for (let i = 1; i < line.length; i++) {
    const [from, to] = [line[i - 1], line[i]];
    const seam = 360 * turnOf(Math.max(from[0], to[0])) - 180;
    const share = (seam - from[0]) / (to[0] - from[0]);
    const crossing: Place = share > 0 && share < 1 ? [seam, tidy(from[1] + share * (to[1] - from[1]))] : from;
    add(from, crossing);
    add(crossing, to);
  }
  const isRing = parts.length > 1 && String(line[0]) === String(line.at(-1)) && parts[0].turn === parts.at(-1)!.turn;
  if (isRing) parts[0].places = parts.pop()!.places.concat(parts[0].places.slice(1));
  return parts.map(({ turn, places }) => places.map(([x, y]) => [turn ? tidy(x - 360 * turn) : x, y]));
}

/** Drops the digits that arithmetic has added. */
const tidy = (degrees: number): number => Number(degrees.toFixed(12));
