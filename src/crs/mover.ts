// Moves places from one CRS to another. It loads the projection library, so import it only when needed.
import proj4 from 'proj4';
import type { Place, Points } from '../core/points.js';
import { wrapLongitude } from './frame.js';
import { Lattice } from './lattice.js';
import type { Move, MoveEnd } from './move.js';
import { projectionOf } from './projection.js';

/** In metres: about the side of a square of the lattice, and how far it may be from the exact place. */
const LATTICE_SIDE = 8000;
const TOLERANCE = 1e-4;

/** Changes x and y in place. A place that the other CRS does not have becomes NaN. */
export type Mover = (places: Points) => void;

export function moverOf({ places }: Move, way: 'forward' | 'back' = 'forward'): Mover {
  if (!places) return () => {};
  const [from, to] = way === 'forward' ? places.ends : places.ends.toReversed();
  const exact = exactMove(from, to, places.longitude);
  if (!places.isCompact) {
    return ({ values, stride }) => {
      for (let at = 0; at < values.length; at += stride) values.set(exact([values[at], values[at + 1]]), at);
    };
  }
  const side = 2 ** Math.round(Math.log2(LATTICE_SIDE / from.metresPerUnit));
  const lattice = new Lattice(exact, side, TOLERANCE / to.metresPerUnit);
  return ({ values, stride }) => {
    for (let at = 0; at < values.length; at += stride) lattice.move(values, at);
  };
}

function exactMove(from: MoveEnd, to: MoveEnd, longitude: number): (place: Place) => Place {
  const [source, target] = [projectionOf(from.definition), projectionOf(to.definition)];
  const [out, back] = [from, to].map(({ helmert }, i) =>
    helmert?.some(Boolean) ? proj4(`${[source, target][i].geographic} +towgs84=${helmert.join()}`, 'WGS84') : undefined,
  );
  return ([x, y]) => {
    try {
      if (!Number.isFinite(x + y) || (from.isGeographic && Math.abs(y) > 90)) return [NaN, NaN];
      const own = source.toDegrees([from.isGeographic ? wrapLongitude(-180, x) : x, y]);
      const common = out?.forward<Place>(own) ?? own;
      const [east, north] = target.fromDegrees(back?.inverse<Place>(common) ?? common);
      if (!Number.isFinite(east + north)) return [NaN, NaN];
      return [to.isGeographic ? wrapLongitude(wrapLongitude(-180, longitude) - 180, east) : east, north];
    } catch {
      return [NaN, NaN];
    }
  };
}

/**
 * Rounds the places too, to about a tenth of a millimetre. Points that were once in the target get back the very digits
 * that they had there, and so fall in the same bins and give the same surface.
 */
export function tidyMoverOf(move: Move): Mover {
  const mover = moverOf(move);
  if (!move.places) return mover;
  const steps = 10 ** Math.max(Math.round(Math.log10(move.places.ends[1].metresPerUnit / TOLERANCE) + 0.2), 0);
  return (places) => {
    mover(places);
    const { values, stride } = places;
    for (let at = 0; at < values.length; at += stride) {
      values[at] = Math.round(values[at] * steps) / steps + 0;
      values[at + 1] = Math.round(values[at + 1] * steps) / steps + 0;
    }
  };
}
