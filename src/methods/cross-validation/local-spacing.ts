import { countOf, type Points } from '../../core/points.js';
import { distinctPlaces, type LocalSpacing } from '../../core/spacing.js';
import { distancesAmong } from '../../spatial/disc.js';

const NEIGHBOURS = 12;
const PLACES = 1024;

/**
 * By the k-nearest-neighbour density estimate, r √(π / k).
 * The spacing at the sample's first places, in its order. Empty if all share one location. `share` is the part of the
 * survey that `sample` holds.
 */
export function localSpacingsOf(sample: Points, share: number): LocalSpacing[] {
  const places = distinctPlaces(sample);
  const neighbours = Math.min(NEIGHBOURS, countOf(places) - 1);
  const distanceTo = distancesAmong(places, NEIGHBOURS + 1);
  return Array.from({ length: neighbours > 0 ? Math.min(PLACES, countOf(places)) : 0 }, (_, i) => {
    const [x, y] = [places.values[2 * i], places.values[2 * i + 1]];
    return { x, y, spacing: distanceTo(x, y, neighbours + 1) * Math.sqrt((share * Math.PI) / neighbours) };
  });
}
