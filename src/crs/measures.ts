// Areas and volumes. A projected CRS has them on its grid, in its own unit, and degrees have them on WGS 84, in metres.
import { unitCodeOf, type Crs } from './crs.js';

const RADIANS = Math.PI / 180;
const RADIUS = 6_378_137;
const ECCENTRICITY_SQUARED = 0.006_694_379_990_14;
const UNIT_NAMES: Record<number, string | undefined> = { 9001: 'm', 9002: 'ft', 9003: 'US ft' };
/** Their scale is far from 1 away from the equator. */
const MERCATORS = [3857, 3395];

export interface Measures {
  /** Of length, as `m` or `ft`. Null with no CRS. */
  unit: string | null;
  /** How many of that unit a unit of z goes up. */
  rise: number;
  warnings: string[];
}

export function measuresOf(crs: Crs | null): Measures {
  if (!crs) return { unit: null, rise: 1, warnings: [] };
  const metres = crs.geographic ? 1 : crs.metresPerUnit;
  const warnings = MERCATORS.includes(crs.code ?? 0)
    ? [`${crs.name} enlarges areas away from the equator, and volumes with them. Fit with --to-crs and a local CRS.`]
    : [];
  return { unit: UNIT_NAMES[unitCodeOf(metres) ?? 0] ?? `(${metres} m)`, rise: crs.metresPerZ / metres, warnings };
}

/** The area of a unit of x by a unit of y, at northing or latitude `y`. */
export function unitArea(crs: Crs | null, y: number): number {
  if (!crs?.geographic) return 1;
  const across = 1 - ECCENTRICITY_SQUARED * Math.sin(RADIANS * y) ** 2;
  return ((RADIANS * RADIUS) / across) ** 2 * (1 - ECCENTRICITY_SQUARED) * Math.max(Math.cos(RADIANS * y), 0);
}
