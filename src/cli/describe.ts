import type { StoreInfo } from '../api/info.js';
import { counted, excerpt, grouped } from '../words.js';

const REASONS: Record<string, string | undefined> = {
  class: 'of other classes',
  missing: 'with a missing value',
  outOfRange: 'out of range',
};

const short = (value: number): string => String(Number(value.toPrecision(12)));
const span = (low: number, high: number): string => `${short(low)} to ${short(high)}`;

/** A store in a few aligned lines. */
export function describeStore({ points, classes, bounds, zRange, crs, method, cell, levels }: StoreInfo): string {
  const skipped = Object.entries(points.skipped).map(
    ([reason, count]) => `${grouped(count)} ${REASONS[reason] ?? reason}`,
  );
  const rows = {
    points: bounds && `${grouped(points.used)} used of ${grouped(points.read)} read`,
    skipped: skipped.join(', '),
    classes,
    x: bounds && span(bounds[0], bounds[2]),
    y: bounds && span(bounds[1], bounds[3]),
    z: zRange && span(...zRange),
    crs: bounds && (crs ? excerpt(/"([^"]*)"/.exec(crs)?.[1] ?? crs) : 'none (give one with --crs)'),
    method: cell && levels ? `${method}, ${counted(levels, 'level')}, finest cell ${short(cell)}` : method,
  };
  return Object.entries(rows)
    .filter(([, text]) => text)
    .map(([label, text]) => `  ${label.padEnd(9)}${text}\n`)
    .join('');
}
