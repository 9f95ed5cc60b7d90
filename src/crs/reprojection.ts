// Plans the way from one CRS to another. It loads the projection library, so import it only when needed.
import { longerSide, type Bounds } from '../core/bounds.js';
import { refuse } from '../core/errors.js';
import { significant, sumOver } from '../core/numbers.js';
import type { Place } from '../core/points.js';
import { excerpt } from '../core/words.js';
import { datumOfText, isSameHorizontal } from './compare.js';
import { describeHeights, METRES_PER_DEGREE, sameUnit, verticalDatumsDiffer, type Crs } from './crs.js';
import { datumShiftAt, geodeticNames, leadsToEtrs89, nullShiftAt } from './datums.js';
import { systemsOnDatum } from './epsg.js';
import { REPROJECTED, type Move, type MoveEnd } from './move.js';
import { crsFromText, withHeights } from './parse.js';
import { tryProjection, type Projection } from './projection.js';
import { inUnit } from './vertical.js';

const [WGS84, ETRS89] = [4326, 4258];
/** In metres: how near EPSG puts the two. */
const ETRS89_TO_WGS84 = 1;
/** In metres. A shift that is worse than this draws a warning. */
const GOOD_ACCURACY = 3;
/** What the tables give for an accuracy that EPSG does not state. */
const UNSTATED = 99;
/** In metres. Points spread wider than this are too sparse to be worth a lattice. */
const WIDEST_LATTICE = 1e6;

export interface Reprojection {
  move: Move;
  /** What is done, and how well, as a sentence. */
  note: string;
  warnings: string[];
}

/** The CRS that `--to-crs` names. */
export function targetCrs(definition: string): Crs {
  const crs = crsFromText(definition);
  if (crs) return crs;
  const remedy = 'Give the EPSG code of a projected or geographic CRS (EPSG:25832), WKT, or a PROJ string';
  refuse(`--to-crs "${excerpt(definition)}" is not a CRS that tilefit knows. ${remedy}.`);
}

/** `target`, with the heights of `source` in its unit. They keep their datum, so it may not name another. */
export function withHeightsOf(subject: string, source: Crs, target: Crs): Crs {
  const { vertical } = source;
  if (!vertical?.name) {
    const isDown = source.metresPerZ < 0 && !target.vertical;
    return isDown ? { ...target, metresPerZ: -target.metresPerZ } : target;
  }
  if (verticalDatumsDiffer(source, target)) {
    refuse(
      `${subject} has ${describeHeights(source)}, but --to-crs asks for ${describeHeights(target)}, and heights are ` +
        'never moved to another datum. Leave out its vertical part, or convert the heights first.',
    );
  }
  if (target.vertical?.name) return target;
  const metresPerZ = Math.abs(target.metresPerZ) * Math.sign(source.metresPerZ);
  return withHeights(target, inUnit({ vertical, metresPerZ: source.metresPerZ }, metresPerZ));
}

/** `bounds` are in `from`. One shift serves them all, as a change from one to another would leave a step. */
export function planReprojection(subject: string, from: Crs, to: Crs, bounds: Bounds): Reprojection {
  const zFactor = sameUnit(from.metresPerZ, to.metresPerZ) ? 1 : from.metresPerZ / to.metresPerZ;
  const heights = zFactor === 1 ? '' : ` Its ${describeHeights(from)} became ${describeHeights(to)}.`;
  if (isSameHorizontal(from, to)) {
    const note = `${REPROJECTED} nothing in ${subject}, as it is already in ${to.name}.${heights}`;
    return { move: { zFactor }, note, warnings: [] };
  }
  const [source, target] = [from, to].map(
    ({ definition, name }) =>
      tryProjection(definition) ??
      refuse(`${subject} cannot be reprojected, as tilefit lacks the projection of ${name}. Convert it with GDAL.`),
  );
  const middle: Place = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const centre = degreesOf(source, middle);
  if (!centre) refuse(`${subject} lies off the globe in ${from.name}, at ${middle.join(' ')}. Check its CRS.`);
  const [ours, theirs] = [datumOf(from, source), datumOf(to, target)];
  const isOneDatum = ours !== undefined && ours === theirs && !statesShift(from) && !statesShift(to);
  const legs = isOneDatum ? [] : [legOf(from, source, centre), legOf(to, target, centre)];
  const isKnown = legs.every(({ helmert }) => helmert);
  const endOf = ({ definition, geographic, metresPerUnit }: Crs, leg: Leg | undefined): MoveEnd => ({
    definition,
    isGeographic: geographic,
    metresPerUnit: geographic ? METRES_PER_DEGREE : metresPerUnit,
    // With one shift unknown, the other alone could do more harm than good.
    helmert: isKnown ? leg?.helmert : undefined,
  });
  const ends: [MoveEnd, MoveEnd] = [endOf(from, legs[0]), endOf(to, legs[1])];
  const isCompact = longerSide(bounds) * ends[0].metresPerUnit < WIDEST_LATTICE;
  const move = { zFactor, places: { ends, longitude: centre[0], isCompact } };
  const { words, warning } = describeShift(legs);
  const note = `${REPROJECTED} ${subject} from ${from.name} to ${to.name}, ${words}.${heights}`;
  return { move, note, warnings: warning ? [`From ${from.name} to ${to.name}, ${warning}.`] : [] };
}

function degreesOf(projection: Projection, place: Place): Place | undefined {
  try {
    const degrees = projection.toDegrees(place);
    return Number.isFinite(degrees[0]) && Math.abs(degrees[1]) <= 90 ? degrees : undefined;
  } catch {
    return undefined;
  }
}

const statesShift = ({ definition }: Crs): boolean => /towgs84|^BOUNDCRS/i.test(definition);

/** The code of its geographic CRS, or else its name. */
function datumOf({ code, definition }: Crs, projection: Projection): number | string | undefined {
  const known = code ?? projection.code;
  return (known === undefined ? undefined : systemsOnDatum(known)?.geographic) ?? datumOfText(definition);
}

/** The way from a datum to WGS 84. */
interface Leg {
  datum: string;
  /** Undefined if it is unknown. */
  helmert?: number[];
  /** Empty for WGS 84 and ETRS89 themselves. */
  words: string;
  /** In metres. NaN if nothing states it. */
  accuracy: number;
  /** The CRS states it, so it is the user's to judge. */
  isOwn?: boolean;
  /** It leads to ETRS89, or is ETRS89 itself. */
  isEuropean?: boolean;
}

function legOf(crs: Crs, projection: Projection, centre: Place): Leg {
  const base = datumOf(crs, projection);
  const datum = (typeof base === 'number' && geodeticNames(base)?.crs) || `the datum of ${crs.name}`;
  const own = projection.ownShift?.map(Number);
  if (own && statesShift(crs) && own.some(Boolean))
    return {
      datum,
      helmert: statedHelmert(crs.definition) ?? own,
      words: `the shift that ${crs.name} states`,
      accuracy: NaN,
      isOwn: true,
    };
  if (base === WGS84) return { datum, helmert: [0, 0, 0], words: '', accuracy: 0 };
  if (base === ETRS89) return { datum, helmert: [0, 0, 0], words: '', accuracy: 0, isEuropean: true };
  const codes = [crs.code, projection.code, base].filter((code) => typeof code === 'number');
  const [shift] = [datumShiftAt, nullShiftAt].flatMap((find) => codes.flatMap((code) => find(code, ...centre) ?? []));
  if (shift) {
    const kind = shift.helmert.some(Boolean) ? `${shift.helmert.length} parameters` : 'taken as the same';
    const accuracy = shift.accuracy < UNSTATED ? shift.accuracy : NaN;
    const isEuropean = leadsToEtrs89(shift);
    const words = `EPSG:${shift.code} (${datum} and ${isEuropean ? 'ETRS89' : 'WGS 84'}, ${kind})`;
    return { datum, helmert: shift.helmert, words, accuracy, isEuropean };
  }
  const isModern = Math.abs(projection.radius - 6378137) <= 1;
  return isModern
    ? { datum, helmert: [0, 0, 0], words: `${datum} taken as WGS 84`, accuracy: NaN }
    : { datum, words: '', accuracy: NaN };
}

/** As it is written, in seconds and parts per million. */
function statedHelmert(definition: string): number[] | undefined {
  return /towgs84(?:=|\s*\[)([^\]+]+)/i.exec(definition)?.[1].split(',').map(parseFloat);
}

function describeShift(legs: Leg[]): { words: string; warning?: string } {
  const unknown = legs.find(({ helmert }) => !helmert);
  if (unknown) {
    const warning = `no shift is known for ${unknown.datum} here, so places may be a few hundred metres off. Give it as +towgs84 or TOWGS84 in the CRS`;
    return { words: 'with no datum shift, as none is known', warning };
  }
  const bridge: Leg = { datum: 'ETRS89', words: 'ETRS89 taken as WGS 84', accuracy: ETRS89_TO_WGS84 };
  const isBridged = legs.filter(({ isEuropean }) => isEuropean).length === 1;
  const used = (isBridged ? [legs[0], bridge, legs[1]] : legs).filter(({ words }) => words);
  if (used.length === 0) return { words: 'on one datum, with no shift' };
  const accuracy = significant(
    sumOver(used, (leg) => leg.accuracy),
    3,
  );
  const quality = Number.isNaN(accuracy) ? 'of unknown accuracy' : `good to about ${accuracy} m`;
  const words = `by ${used.map((leg) => leg.words).join(' and ')}, ${quality}`;
  const isTrusted = sumOver(used, (leg) => (leg.isOwn ? 0 : leg.accuracy)) <= GOOD_ACCURACY;
  return {
    words,
    warning: isTrusted
      ? undefined
      : `the datum shift is ${quality} here. For better, convert with GDAL and the country's grid`,
  };
}
