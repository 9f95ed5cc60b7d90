// Catches points that are not in the coordinates that their CRS, or the lack of one, would have them in.
import { longerSide, type Bounds } from '../core/bounds.js';
import { badInput, type TilefitError } from '../core/errors.js';
import { significant } from '../core/numbers.js';
import { grouped } from '../core/words.js';
import type { Crs } from '../crs/crs.js';
import type { ColumnsUsed } from './reader.js';
import { axisNameOf } from './text/axis-names.js';

interface Located {
  bounds: Bounds;
  columns?: ColumnsUsed[];
  crs: Crs | null;
}

/** A local grid starts near its origin. Degrees lie at least this many of the survey's lengths from theirs. */
const LENGTHS_FROM_ORIGIN = 0.75;
/** Spans that differ this many times are not in one unit, unless both axes are a map's. */
const UNLIKE_SPANS = 200;
const LEAST_MAP_COORDINATE = 1e4;

const swapped = ([west, south, east, north]: Bounds): Bounds => [south, west, north, east];
const fitsDegrees = (bounds: Bounds): boolean => bounds.every((edge, i) => Math.abs(edge) <= (i % 2 ? 90 : 360));
const fromOrigin = (low: number, high: number): number => Math.max(low, -high, 0);

function extentInWords(bounds: Bounds): string {
  const [west, south, east, north] = bounds.map((edge) => significant(edge, 12));
  return `x from ${west} to ${east} and y from ${south} to ${north}`;
}

function areNamedAsDegrees({ columns = [], bounds }: Located): boolean {
  const isAngle = ({ name }: { name: string | null }): boolean => axisNameOf(name ?? '')?.isAngle ?? false;
  return fitsDegrees(bounds) && columns.some(({ x, y }) => isAngle(x) && isAngle(y));
}

function lookLikeDegrees(bounds: Bounds): boolean {
  const [west, south, east, north] = bounds;
  const isGlobal = east - west > 340 && south < -50 && north > 50 && fitsDegrees(bounds);
  const isAway = Math.max(fromOrigin(west, east), fromOrigin(south, north)) > LENGTHS_FROM_ORIGIN * longerSide(bounds);
  return (
    isGlobal ||
    (isAway && [bounds, swapped(bounds)].some(fitsDegrees) && longerSide(bounds) > 0 && !bounds.every(Number.isInteger))
  );
}

/** For a fit, and for whatever makes slopes of it. */
export function degreesWarnings(survey: Located): string[] {
  if (survey.crs || !(areNamedAsDegrees(survey) || lookLikeDegrees(survey.bounds))) return [];
  const order = fitsDegrees(survey.bounds) ? '' : ', and with --columns that put the longitude first';
  return [
    'x and y look like degrees, and there is no CRS, so slopes and shading take a degree for a unit of z. ' +
      `If they are longitude and latitude, fit with --crs EPSG:4326${order}.`,
  ];
}

function spanWarnings([west, south, east, north]: Bounds): string[] {
  const spans = [east - west, north - south];
  const ratio = Math.max(...spans) / Math.min(...spans);
  const isMap = Math.min(fromOrigin(west, east), fromOrigin(south, north)) > LEAST_MAP_COORDINATE;
  if (isMap || !(ratio > UNLIKE_SPANS && ratio < 1e12)) return [];
  const [x, y] = spans.map((span) => significant(span, 3));
  return [
    `x spans ${x} and y spans ${y}, so one is ${grouped(significant(ratio, 2))} times the other. ` +
      'The fit takes them to be in the same unit. If they are not, add --anisotropy auto.',
  ];
}

/** Refuses points that their CRS plainly does not describe, and returns warnings for those that it may not. */
export async function checkCrs(names: string, survey: Located, isStretched = false): Promise<string[]> {
  const { bounds, crs } = survey;
  if (!crs) return [...degreesWarnings(survey), ...(isStretched ? [] : spanWarnings(bounds))];
  const area = (await import('../crs/area.js')).areaOf(crs);
  const refusal = (fault: string): TilefitError => badInput(`${names}: ${extentInWords(bounds)} ${fault}.`);
  const swap = 'Swap x and y with --columns, or check --crs';
  const liesSwapped =
    crs.geographic && !area ? fitsDegrees(swapped(bounds)) : area?.lieOf(swapped(bounds)) === 'inside';
  if (crs.geographic && !bounds.every((edge, i) => Math.abs(edge) <= (i % 2 ? 90 : 720))) {
    const fault = `are not the longitudes and latitudes that ${crs.name} needs`;
    throw refusal(
      fitsDegrees(swapped(bounds))
        ? `${fault}, but would be with the axes swapped. ${swap}`
        : `${fault}. Check --crs, and the order of --columns`,
    );
  }
  const lie = area?.lieOf(bounds);
  const liesAsDegrees = [bounds, swapped(bounds)].some(
    (box) => fitsDegrees(box) && area?.lieOfDegrees(box) === 'inside',
  );
  const arePlainlyDegrees = lookLikeDegrees(bounds) && (liesAsDegrees || (lie !== 'inside' && longerSide(bounds) < 2));
  if (!crs.geographic && (areNamedAsDegrees(survey) || arePlainlyDegrees)) {
    throw refusal(
      `are degrees, but ${crs.name} is projected. --crs labels points and does not reproject them, so give --crs EPSG:4326, and any other as --to-crs`,
    );
  }
  if (!area || lie === 'inside') return [];
  if (lie === 'far' && liesSwapped) throw refusal(`lie in the area of ${crs.name} only with the axes swapped. ${swap}`);
  return [farWarning(crs, area.bounds, liesSwapped)];
}

function farWarning({ name }: Crs, [west, south, east, north]: Bounds, liesSwapped: boolean): string {
  const area = `longitude ${significant(west)} to ${significant(east)}, latitude ${south} to ${north}`;
  const remedy = liesSwapped
    ? 'With the axes swapped they would lie in it: check --columns'
    : 'Check the CRS, and its unit';
  return `The points lie far outside the area that ${name} is meant for (${area}). ${remedy}.`;
}
