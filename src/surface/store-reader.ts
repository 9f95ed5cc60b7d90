import { contains } from '../core/bounds.js';
import { refuse } from '../core/errors.js';
import { cellSize } from '../core/grid.js';
import { boundsOf, countOf, INDEXED, pointsOf, XY, type Points } from '../core/points.js';
import { applyStretch, matrixOf, sandwiched, stretchedBounds, type Stretch, type Symmetric } from '../core/stretch.js';
import { eastStretch, northStretch, northStretchRate, toPlane } from '../crs/frame.js';
import { methodNamed } from '../methods/index.js';
import type { Field } from '../methods/model.js';
import { secondDerivativesOf } from '../methods/second-derivatives.js';
import { clearOutside, type BoxTest } from '../spatial/box-test.js';
import type { Query } from '../spatial/box-tree.js';
import type { Region } from '../spatial/region.js';
import type { ReadableJob, Uncertainty } from '../store/job.js';
import type { JobFolders } from '../store/layout.js';
import { PackReader } from '../store/pack.js';
import { PointTree } from '../store/point-tree/tree.js';
import { readRegion, regionsOf, type RegionName } from '../store/regions.js';
import { shapedField, waterField } from '../store/shaping.js';
import { storedBlocks } from '../store/tiles.js';
import { pointLayer, type PointLayer } from './point-layers.js';
import { ClueFinder } from './uncertainty/clues.js';
import { viaLattice } from './uncertainty/lattice.js';
import { standardErrors } from './uncertainty/variance.js';

/** Density and residuals are averaged over at least this many spacings, or they would show each point. */
const SMOOTHING_SPACINGS = 2.5;

/** Of a coarse view's uncertainty, one pixel in this many each way is worked out. */
const LATTICE_PIXELS = 8;

/** Whether the point at (x, y) is to be left out of a search. */
export type Hider = (x: number, y: number, from: Query) => boolean;

/** What an unfinished job has in place of the store's own files. */
export interface StandIns {
  /** `stored` opens the field of the store's levels. */
  field(stored: () => Field): Field;
  regions(stored: (name: RegionName) => Region): Region[];
}

/** Evaluates what a store holds. It takes no lock and writes nothing. See `Surface` for what each method does. */
export class StoreReader {
  readonly #packs = new PackReader();
  readonly #folders: JobFolders;
  #openField: Field | undefined;
  #readRegions: Region[] | undefined;
  #tree: PointTree | undefined;
  #finder: ClueFinder | undefined;
  #copy = new Float64Array(0);
  #flags = new Uint8Array(0);

  constructor(
    store: string,
    private readonly job: ReadableJob,
    private readonly standIns?: StandIns,
  ) {
    this.#folders = { store, id: job.id };
  }

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    if (this.#surelyCovers(places)) return this.#field.evaluate(places, level, heights, slopes);
    const inside = this.onSurface(places, level === 0 ? 0 : cellSize(this.job.model, level) / 4);
    this.#field.evaluate(inside, level, heights, slopes);
    spreadOut(inside, countOf(places), heights, 1);
    if (slopes) this.#finishSlopes(inside, places, slopes);
  }

  evaluateBeyond(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const moved = this.#inPlane(places);
    const { values } = moved;
    const [west, south, east, north] = this.job.coverage.bounds;
    for (let at = 0; at < values.length; at += 3) {
      values[at] = values[at] > west ? Math.min(values[at], east) : west;
      values[at + 1] = values[at + 1] > south ? Math.min(values[at + 1], north) : south;
    }
    applyStretch(this.#stretch, moved);
    this.#field.evaluate(moved, level, heights, slopes);
    if (slopes) this.#finishSlopes(moved, places, slopes);
  }

  secondDerivatives(places: Points, level: number, out: Float64Array): void {
    const {
      model,
      survey: { frame },
    } = this.job;
    const inside = this.onSurface(places, level === 0 ? 0 : cellSize(model, level) / 4);
    secondDerivativesOf(this.#field, inside, level, cellSize(model, level), out);
    if (this.#stretch) unstretchCurvatures(matrixOf(this.#stretch), out.subarray(0, 3 * countOf(inside)));
    if (frame) {
      const slopes = new Float64Array(2 * countOf(inside));
      this.#field.evaluate(inside, level, new Float64Array(countOf(inside)), slopes);
      applyStretch(this.#stretch, pointsOf(slopes, XY));
      for (let i = 0; i < countOf(inside); i++) {
        const y = places.values[inside.values[3 * i + 2] * places.stride + 1];
        const [east, north] = [eastStretch(frame), northStretch(frame, y)];
        out[3 * i] *= east * east;
        out[3 * i + 1] *= east * north;
        out[3 * i + 2] = out[3 * i + 2] * north * north + slopes[2 * i + 1] * northStretchRate(frame, y);
      }
    }
    spreadOut(inside, countOf(places), out, 3);
  }

  describePoints(layer: PointLayer, places: Points, pixel: number, out: Float64Array): void {
    const { coverage, survey } = this.job;
    const inside = this.onSurface(places, pixel / 4);
    if (layer === 'uncertainty') this.#uncertainty(inside, pixel, out);
    else
      pointLayer(this.#points, layer, inside, pixel, Math.max(1.5 * pixel, SMOOTHING_SPACINGS * coverage.spacing), out);
    spreadOut(inside, countOf(places), out, 1);
    const power = { density: 2, distance: -1, residual: 0, uncertainty: 0 }[layer];
    for (let i = 0; survey.frame && i < countOf(places); i++) {
      out[i] *= northStretch(survey.frame, places.values[i * places.stride + 1]) ** power;
    }
  }

  /** For places in the plane that was fitted in. It finds no point that `isHidden` from the place. */
  clueFinder(isHidden?: Hider): ClueFinder {
    const tree = this.#points;
    const search = (query: Query): void => tree.search(isHidden ? without(query, isHidden) : query);
    const { shaping, model, coverage } = this.job;
    const water = shaping?.files.includes('water') ? waterField(this.#packs, this.#folders, model) : undefined;
    return new ClueFinder({ search }, this.#field, stretchedBounds(this.#stretch, coverage.bounds), water);
  }

  close(): void {
    this.#packs.close();
  }

  get #field(): Field {
    const { model, coverage, shaping } = this.job;
    const stored = () => methodNamed(model.method).field(model, storedBlocks(this.#packs, this.#folders, model));
    const fitted = () => this.standIns?.field(stored) ?? stored();
    return (this.#openField ??= shapedField(this.#packs, this.#folders, fitted(), model, coverage.spacing, shaping));
  }

  get #stretch(): Stretch | undefined {
    return this.job.shaping?.stretch;
  }

  get #points(): PointTree {
    return (this.#tree ??= new PointTree(this.#packs, this.#folders, this.job.formatVersion));
  }

  get #regions(): Region[] {
    const stored = (name: RegionName): Region => readRegion(this.#packs, this.#folders, name);
    return (this.#readRegions ??= this.standIns?.regions(stored) ?? regionsOf(this.job.coverage).map(stored));
  }

  #uncertainty(inside: Points, pixel: number, out: Float64Array): void {
    const uncertainty = requireUncertainty(this.job);
    const finder = (this.#finder ??= this.clueFinder());
    const valuesAt = (places: Points, to?: Float64Array) => standardErrors(uncertainty, finder.cluesAt(places), to);
    if (pixel <= uncertainty.widestPixel) valuesAt(inside, out);
    else viaLattice(inside, LATTICE_PIXELS * 2 ** Math.round(Math.log2(pixel)), valuesAt, out);
  }

  /** Whether the places can go to the field as they are, as most of an export's can. */
  #surelyCovers(places: Points): boolean {
    const { coverage, survey } = this.job;
    if (survey.frame || this.#stretch || typeof coverage.maxGap === 'number') return false;
    const box = boundsOf(places);
    const isInBox = contains(coverage.bounds, box[0], box[1]) && contains(coverage.bounds, box[2], box[3]);
    return isInBox && this.#regions.every((region) => region.surelyHolds(box));
  }

  #finishSlopes(inside: Points, places: Points, slopes: Float64Array): void {
    const { frame } = this.job.survey;
    applyStretch(this.#stretch, pointsOf(slopes.subarray(0, 2 * countOf(inside)), XY));
    spreadOut(inside, countOf(places), slopes, 2);
    for (let i = 0; frame && i < countOf(places); i++) {
      slopes[2 * i] *= eastStretch(frame);
      slopes[2 * i + 1] *= northStretch(frame, places.values[i * places.stride + 1]);
    }
  }

  /** A copy in the plane that was fitted in, each place with its index in the list. */
  #inPlane(places: Points): Points {
    const { values, stride } = places;
    const count = countOf(places);
    if (this.#flags.length < count) [this.#copy, this.#flags] = [new Float64Array(3 * count), new Uint8Array(count)];
    const copy = this.#copy.subarray(0, 3 * count);
    for (let i = 0; i < count; i++) {
      copy[3 * i] = values[i * stride];
      copy[3 * i + 1] = values[i * stride + 1];
      copy[3 * i + 2] = i;
    }
    toPlane(this.job.survey.frame, pointsOf(copy, INDEXED));
    return pointsOf(copy, INDEXED);
  }

  /** The places that have a value, in the plane that was fitted in, each with its index. They last until the next call. */
  onSurface(places: Points, detail: number): Points {
    const { bounds, maxGap } = this.job.coverage;
    const all = this.#inPlane(places);
    const { values } = all;
    const flags = this.#flags;
    const [west, south, east, north] = bounds;
    for (let i = 0, at = 0; at < values.length; i++, at += 3) {
      flags[i] = values[at] >= west && values[at] <= east && values[at + 1] >= south && values[at + 1] <= north ? 1 : 0;
    }
    const inBox = keepFlagged(all, flags);
    applyStretch(this.#stretch, inBox);
    flags.fill(1, 0, countOf(inBox));
    for (const region of this.#regions) region.clearOutside(inBox, flags);
    if (typeof maxGap === 'number') clearOutside(inBox, this.#isNearPoints(maxGap, detail), flags);
    return keepFlagged(inBox, flags);
  }

  #isNearPoints(gap: number, detail: number): BoxTest {
    return ([west, south, east, north]) => {
      const reach = Math.sqrt((east - west) ** 2 + (north - south) ** 2) / 2;
      const distance = this.#points.distance(
        (west + east) / 2,
        (south + north) / 2,
        Math.min(detail, gap / 4),
        2 * (gap + reach),
      );
      return distance + reach <= gap || (distance - reach > gap || reach === 0 ? false : undefined);
    };
  }
}

export function requireUncertainty({
  uncertainty,
  formatVersion,
}: Pick<ReadableJob, 'uncertainty' | 'formatVersion'>): Uncertainty {
  if (uncertainty) return uncertainty;
  if (formatVersion < 3)
    refuse(`The store has no uncertainty layer, as it is of format ${formatVersion}. Fit it again with --overwrite.`);
  refuse('The store has no uncertainty layer, as it has too few points to calibrate one on.');
}

function without(query: Query, isHidden: Hider): Query {
  return {
    x: query.x,
    y: query.y,
    get limit() {
      return query.limit;
    },
    take(points, start, end) {
      const { values, stride } = points;
      for (let at = start; at < end; at += stride) {
        const isNear = (values[at] - query.x) ** 2 + (values[at + 1] - query.y) ** 2 <= query.limit;
        if (isNear && !isHidden(values[at], values[at + 1], query)) query.take(points, at, at + stride);
      }
    },
  };
}

/** The chain rule: M H M, for each matrix H of second derivatives. */
function unstretchCurvatures([p, q, s]: Symmetric, out: Float64Array): void {
  for (let at = 0; at < out.length; at += 3) {
    const [a, b, c] = out.subarray(at, at + 3);
    out.set(sandwiched([p, q, s], [a, b, c]), at);
  }
}

/** Closes up the flagged places in place. */
function keepFlagged({ values }: Points, flags: Uint8Array): Points {
  const count = values.length / 3;
  let kept = flags.subarray(0, count).indexOf(0);
  if (kept < 0) return pointsOf(values, INDEXED);
  for (let i = kept; i < count; i++) {
    if (!flags[i]) continue;
    for (let k = 0; k < 3; k++) values[3 * kept + k] = values[3 * i + k];
    kept++;
  }
  return pointsOf(values.subarray(0, 3 * kept), INDEXED);
}

/** Moves the results for `inside` from the front of `results` to their own places among `count`, with NaN between. */
function spreadOut(inside: Points, count: number, results: Float64Array, width: number): void {
  // From the end, until the rest are already in place.
  for (let i = count - 1, left = countOf(inside); i >= left; i--) {
    const isInside = left > 0 && inside.values[3 * left - 1] === i;
    if (isInside) left--;
    for (let k = 0; k < width; k++) results[width * i + k] = isInside ? results[width * left + k] : NaN;
  }
}
