import type { StoreInfo } from '../api/info.js';
import { sumOver } from '../core/numbers.js';
import { brief, counted, excerpt, flagOf, grouped, short } from '../core/words.js';
import { methodNamed } from '../methods/index.js';
import { CLASS_NAMES } from '../readers/las/classes.js';

const REASONS: Record<string, string | undefined> = {
  class: 'of other classes',
  missing: 'with a missing value',
  outOfRange: 'out of range',
  zeroWeight: 'with no weight',
  nodata: 'with the nodata value',
  outside: 'outside --bounds',
  overlap: 'in overlap',
  returns: 'of other returns',
  footer: 'in a footer',
  stray: 'as strays',
  blunder: 'as blunders',
  object: 'above the ground',
  lowOutlier: 'as low outliers',
  underTop: 'under the top',
  highOutlier: 'as high outliers',
  pit: 'in pits',
  noGeometry: 'with no geometry',
  polygon: 'as polygons',
  curve: 'as curves',
  deleted: 'marked as deleted',
  offSurface: 'off the surface',
};

const KEPT_AS = { 'as ground': ['object', 'lowOutlier'], 'as the top': ['underTop', 'highOutlier', 'pit'] };

type Rows = Record<string, string | null | undefined>;

const span = (low: number, high: number): string => `${short(low)} to ${short(high)}`;

/** Aligned lines, without those that have nothing to say. */
export function labelled(rows: Rows): string {
  const width = Math.max(10, ...Object.keys(rows).map(({ length }) => length));
  return Object.entries(rows)
    .flatMap(([label, text]) =>
      text ? text.split('\n').map((line, i) => `  ${(i ? '' : label).padEnd(width)} ${line}\n`) : [],
    )
    .join('');
}

export function describePoints({ read, used, skipped }: StoreInfo['points']): Rows {
  const reasons = Object.entries(skipped).map(([reason, count]) => `${grouped(count)} ${REASONS[reason] ?? reason}`);
  return { points: read > 0 ? `${grouped(used)} used of ${grouped(read)} read` : null, skipped: reasons.join(', ') };
}

/** The share of the points that --ground or --top judged. */
function describeKept({ used, skipped }: StoreInfo['points']): string | undefined {
  const [kept] = Object.entries(KEPT_AS).flatMap(([what, reasons]) => {
    const others = sumOver(reasons, (reason) => skipped[reason]);
    return others > 0 ? [`${((100 * used) / (used + others)).toFixed(1)}% ${what}`] : [];
  }) as (string | undefined)[];
  return kept;
}

function describeQuality({
  standardError,
  crossValidation,
  residuals,
  overshoot,
}: NonNullable<StoreInfo['quality']>): Rows {
  const { x, y, residual } = residuals.largest;
  const beyond = [
    overshoot.above > 0 && `${brief(overshoot.above)} above the highest point`,
    overshoot.below > 0 && `${brief(overshoot.below)} below the lowest point`,
  ];
  const inPatches = crossValidation?.patchRms == null ? '' : `, ${brief(crossValidation.patchRms)} in gaps`;
  return {
    error: standardError === undefined ? null : `${brief(standardError)} RMS over the surface`,
    'held out': crossValidation
      ? `${brief(crossValidation.rms)} RMS beside points${inPatches}`
      : 'too few points to cross-validate',
    residuals: `${brief(residuals.rms)} RMS, largest ${brief(residual)} at ${short(x)} ${short(y)}`,
    overshoot: beyond.filter(Boolean).join(', ') || 'none',
  };
}

function describeMethod({ method, cell, levels, settings }: StoreInfo): string {
  if (!cell || !levels) return method;
  const cells = levels > 1 ? `${counted(levels, 'level')}, finest cell ${short(cell)}` : `cell ${short(cell)}`;
  return [method, ...(methodNamed(method).hidesCells?.(settings) ? [] : [cells]), ...inFlags(settings)].join(', ');
}

function describeShaping({ anisotropy, log, floor, ceiling }: StoreInfo): string {
  return inFlags({ anisotropy: anisotropy && `${anisotropy.ratio},${anisotropy.azimuth}`, log, floor, ceiling }).join(
    ', ',
  );
}

/** As they would be typed, without the dashes. */
export function inFlags(settings: object): string[] {
  return Object.entries(settings)
    .filter(([, value]) => value !== false && value !== undefined)
    .map(([name, value]) => flagOf(name).slice(2) + (value === true ? '' : ` ${value}`));
}

function describeColumns({ inputs, ...axes }: StoreInfo['columns'][number]): string {
  const sourceOf = ({ number, name }: typeof axes.x): string =>
    name === null ? `column ${number}` : `${name} (column ${number})`;
  const { x, z } = axes;
  const taken =
    x.number === 0
      ? [z.number === 0 ? 'x, y and z from the geometry' : `x and y from the geometry, z from ${z.name}`]
      : Object.entries(axes).map(([axis, column]) => `${axis} from ${sourceOf(column)}`);
  return taken.join(', ') + (inputs ? `, in ${inputs}` : '');
}

function describeClasses(counts: StoreInfo['classesLeftOut']): string {
  return Object.entries(counts)
    .map(([code, count]) => `${grouped(count)} of class ${code}${CLASS_NAMES[+code] ? ` (${CLASS_NAMES[+code]})` : ''}`)
    .join('\n');
}

export function describeStore(info: StoreInfo): string {
  const { points, classes, bounds, zRange, crs, quality } = info;
  return labelled({
    ...describePoints(points),
    kept: describeKept(points),
    classes,
    'left out': describeClasses(info.classesLeftOut),
    columns: info.columns.map(describeColumns).join('\n'),
    x: bounds && span(bounds[0], bounds[2]),
    y: bounds && span(bounds[1], bounds[3]),
    z: zRange && span(...zRange),
    crs: bounds && (crs ? excerpt(/"([^"]*)"/.exec(crs)?.[1] ?? crs) : 'none (give one with --crs)'),
    vertical: info.vertical,
    moved: info.reprojections?.join('\n'),
    method: describeMethod(info),
    shaped: describeShaping(info),
    ...methodNamed(info.method).describe?.(info),
    ...(quality && describeQuality(quality)),
  });
}
