// Settles on one CRS for all the inputs.
import { badInput, refuse } from '../core/errors.js';
import { excerpt, listed } from '../core/words.js';
import { describeHeights, ELLIPSOIDAL, withScaledZ, type Crs } from '../crs/crs.js';
import type { Input } from './reader.js';

type Stated = Input & { crs: Crs };

/** The two feet differ by two millionths, which no survey's heights can tell. */
const unitsDiffer = (a: Crs, b: Crs): boolean => Math.abs(a.metresPerZ / b.metresPerZ - 1) > 1e-5;

/**
 * `--to-crs` or `--crs`, or else the one that the inputs agree on, with the unit of z that `zScale` leaves. A warning about an input is
 * added to its `warnings`.
 */
export async function resolveCrs(
  inputs: Input[],
  { crs: definition, toCrs, zScale }: { crs?: string; toCrs?: string; zScale?: number },
): Promise<Crs | null> {
  const stated = inputs.filter((input): input is Stated => input.crs !== undefined);
  if (definition === undefined && toCrs === undefined && stated.length === 0) return null;
  const { crsFromText, withHeights } = await import('../crs/parse.js');
  const crs = definition === undefined ? undefined : crsFromText(definition);
  if (definition !== undefined && !crs) {
    const remedy = 'Give the EPSG code of a projected or geographic CRS (EPSG:25832), WKT, or a PROJ string';
    refuse(`--crs "${excerpt(definition)}" is not a CRS that tilefit knows. ${remedy}.`);
  }
  if (toCrs !== undefined) {
    const moved = await (await import('./to-crs.js')).settleSources(inputs, crs, toCrs, zScale);
    return (agreedHeights(moved, false) ?? moved[0]).crs;
  }
  if (crs) {
    if (crs.vertical) return crs;
    const heights = agreedHeights(stated, true);
    if (heights && zScale === undefined && unitsDiffer(heights.crs, crs)) {
      heights.warnings.push(
        `${heights.name} has ${describeHeights(heights.crs)}, but --crs has no vertical part, so they are taken for ` +
          `${describeHeights(crs)}. Add one, as in EPSG:26915+6360, or convert them with --z-scale.`,
      );
    }
    return crs;
  }
  const horizontal = await agreedHorizontal(stated);
  const heights = agreedHeights(stated, false)?.crs;
  const isWhole = !heights?.vertical || heights.definition === horizontal.definition;
  return withScaledZ(
    isWhole ? (heights ?? horizontal) : withHeights(horizontal, { ...heights, vertical: heights.vertical! }),
    zScale,
  );
}

/** A code is the best of its spellings. */
async function agreedHorizontal(stated: Stated[]): Promise<Crs> {
  const { isSameHorizontal } = await import('../crs/compare.js');
  const coded = stated.filter(({ crs }) => crs.definition.startsWith('EPSG:'));
  const best =
    coded.find(({ crs }) => crs.vertical) ?? coded.at(0) ?? stated.find(({ crs }) => crs.vertical) ?? stated[0];
  const other = stated.find(({ crs }) => !isSameHorizontal(best.crs, crs));
  if (!other) return best.crs;
  throw badInput(
    `${best.name} is in ${best.crs.name}, but ${other.name} is in ${other.crs.name}. ` +
      'Bring them together with --to-crs, or if they are truly the same, name the CRS with --crs.',
  );
}

/** The input that says the most about z. One that says less agrees with it. */
function agreedHeights(stated: Stated[], isOverruled: boolean): Stated | undefined {
  const speaking = stated.filter(({ crs }) => crs.vertical);
  const having = (part: 'code' | 'datum' | 'name') => speaking.find(({ crs }) => crs.vertical![part] !== null);
  const best = having('code') ?? having('datum') ?? having('name') ?? speaking.at(0);
  if (!best) return undefined;
  const contrast = ({ name, crs }: Stated): string =>
    `${best.name} has ${describeHeights(best.crs)}, but ${name} has ${describeHeights(crs)}`;
  const otherUnit = speaking.find(({ crs }) => unitsDiffer(crs, best.crs));
  const otherName = speaking.filter(({ crs }) => ![null, best.crs.vertical!.name].includes(crs.vertical!.name));
  // A name that the tables lack may be the same datum.
  const otherDatum = otherName.find(
    ({ crs: { vertical } }) => (vertical!.datum ?? vertical!.code) || vertical!.name === ELLIPSOIDAL,
  );
  const other = otherUnit ?? (isOverruled ? undefined : otherDatum);
  if (other) {
    throw badInput(
      `${contrast(other)}. Convert one of them, or if they are truly the same, give --crs with its vertical part, as in EPSG:26915+5703.`,
    );
  }
  if (otherName.length > 0) best.warnings.push(`${contrast(otherName[0])}. They are fitted together as they are.`);
  const silent = stated.filter(({ crs }) => !crs.vertical && unitsDiffer(crs, best.crs)).map(({ name }) => name);
  if (silent.length > 0) {
    best.warnings.push(
      `${listed(silent, 3)}: no unit of z is stated, so it is taken to be as in ${best.name}: ${describeHeights(best.crs)}.`,
    );
  }
  return best;
}

/** A store's CRS, with what format 1 did not keep of it. */
export async function currentCrs(stored: Crs | null): Promise<Crs | null> {
  return stored && stored.vertical === undefined ? (await import('../crs/parse.js')).restated(stored) : stored;
}

/** What in `crs` differs from a store's own, if anything does. */
export async function contrastOf(crs: Crs | null, stored: Crs | null): Promise<string | undefined> {
  const own = crs && (await currentCrs(stored));
  if (!own) return undefined;
  const { isSameHorizontal } = await import('../crs/compare.js');
  if (!isSameHorizontal(crs, own)) return crs.name;
  const names = new Set([crs, own].flatMap(({ vertical }) => vertical?.name ?? []));
  return unitsDiffer(crs, own) || names.size > 1 ? describeHeights(crs) : undefined;
}
