// Local Lagrange functions (Schaback, "Remarks on Meshless Local Construction of Surfaces", 5 and 8), applied to what a
// moving quadratic leaves. A function takes as long to read as to solve for, so only its disc is stored.
import { LRUCache } from 'lru-cache';
import { cellSize, type Block } from '../../core/grid.js';
import { hashOfPlace } from '../../core/hash.js';
import { shortVector } from '../../core/vectors.js';
import { CutOff } from '../../numerics/cut-off.js';
import { Cardinal } from '../../numerics/rbf/cardinal.js';
import { MovingTerm } from '../mls/moving.js';
import { sectorOf, SECTORS } from '../rbf/patch-points.js';
import { LocalBasis } from '../sites/basis.js';
import { finestShown, type SiteModel } from '../sites/model.js';
import { Stack, type Stacks } from '../sites/stack.js';
import { GAP, SITE } from '../sites/thinning.js';
import { mapRows, type Term, type Work } from '../sites/work.js';

/** A site's row goes on with the radius of its disc, and its residual. Both are 0 for a twin. */
const DISC = SITE;
const RESIDUAL = SITE + 1;
const WIDTH = SITE + 2;
/** The paper's rim of 0.1 shows as a ring wherever the points are uneven. */
const CUT_OFF = new CutOff(0.7);
/** In radii. A function is held to 0 there if it has no site on that side, or across a track it would tilt without bound. */
const ANCHORS = Array.from({ length: SECTORS }, (_, k) =>
  [Math.cos, Math.sin].map((part) => part(((2 * k + 1) * Math.PI) / SECTORS)),
);
const CACHED_CENTRES = 250_000;

/** In the cells of its leaf. A disc that would be wider lies beside a void, and makes do with fewer points. */
const widestDisc = ({ neighbours }: SiteModel): number => Math.max(0.55 * Math.sqrt(neighbours!), 1);

export function fitDiscs(work: Work): Iterable<Block> {
  const { model } = work;
  const trend = new MovingTerm(work);
  const { sites } = trend.around;
  const out = new Float64Array(4);
  return mapRows(work, sites, WIDTH, (row) => {
    const [x, y, z] = row;
    work.notes.points++;
    row[DISC] = row[RESIDUAL] = 0;
    if (row[GAP] < model.twinGap) return true;
    trend.addTo(out.fill(0), x, y, 0, false);
    row[RESIDUAL] = z - out[0];
    row[DISC] = discAround(
      sites,
      x,
      y,
      model.neighbours!,
      widestDisc(model) * cellSize(model, sites.leafLevel(x, y, -Infinity)),
    );
    return true;
  });
}

/** The distance to the first site beyond the nearest `wanted`, up to `widest`. A dense cluster is never read whole. */
function discAround(sites: Stack, x: number, y: number, wanted: number, widest: number): number {
  const most = 8 * wanted + 64;
  for (let low = 0, high = Infinity, radius = 0.75 * widest; ; radius = Math.min((low + high) / 2, widest)) {
    const count = sites.gather(x, y, radius, -Infinity, Infinity, most);
    if (count > most) high = radius;
    else if (count > wanted) {
      const squares = shortVector(count);
      for (let i = 0; i < count; i++) squares[i] = sites.found[(i + 1) * sites.stride - 2];
      // Just inside it, so that rounding cannot leave a site both out of the disc and under the cut-off.
      return Math.sqrt(squares.sort()[wanted]) * (1 - 2 ** -30);
    } else low = radius;
    if (low === widest || high - low < 2 ** -20 * low) return low;
  }
}

export class LagrangeTerm implements Term {
  readonly #discs: Stack;
  readonly #trend: MovingTerm;
  readonly #basis: LocalBasis;
  readonly #model: SiteModel;
  readonly #cardinals: LRUCache<number, { x: number; y: number; cardinal: Cardinal }>;
  /** The x, y, disc and residual of each function that reaches a place. */
  readonly #reaching: number[] = [];

  constructor(stacks: Stacks) {
    this.#model = stacks.model;
    this.#discs = new Stack(stacks, 'discs', WIDTH);
    this.#trend = new MovingTerm(stacks, this.#discs);
    this.#basis = new LocalBasis(stacks.model);
    this.#cardinals = new LRUCache({ max: Math.ceil(CACHED_CENTRES / Math.max(stacks.model.neighbours!, 25)) });
  }

  addTo(out: Float64Array, x: number, y: number, level: number, withSlopes: boolean): void {
    this.#trend.addTo(out, x, y, level, withSlopes);
    const reaching = this.#reaching;
    for (let i = 0, end = this.#findReaching(x, y, level); i < end; i += 4) {
      this.#cardinalAt(reaching[i], reaching[i + 1], reaching[i + 2]).addTo(out, x, y, 0, withSlopes, reaching[i + 3]);
    }
  }

  #findReaching(x: number, y: number, level: number): number {
    const discs = this.#discs;
    const reaching = this.#reaching;
    const cells = widestDisc(this.#model);
    const finest = finestShown(level);
    // A coarse level of detail has only the discs of ground that is sparser than its cells.
    const narrowest = level > 0 ? cells * cellSize(this.#model, level) : 0;
    let end = 0;
    for (const on of discs.levels) {
      for (let run = 0, runs = on.level < finest ? 0 : discs.findRuns(on, x, y, cells * on.side); run < runs; run++) {
        const numbers = discs.runNumbers[run];
        for (let at = discs.runEnds[2 * run]; at < discs.runEnds[2 * run + 1]; at += WIDTH) {
          const dx = numbers[at] - x;
          const dy = numbers[at + 1] - y;
          if (dx * dx + dy * dy >= numbers[at + DISC] * numbers[at + DISC] || numbers[at + DISC] <= narrowest) continue;
          reaching[end++] = numbers[at];
          reaching[end++] = numbers[at + 1];
          reaching[end++] = numbers[at + DISC];
          reaching[end++] = numbers[at + RESIDUAL];
        }
      }
    }
    return end;
  }

  #cardinalAt(x: number, y: number, radius: number): Cardinal {
    const key = Math.floor(hashOfPlace(x, y, 0) * 2 ** 30);
    const known = this.#cardinals.get(key);
    if (known?.x === x && known.y === y) return known.cardinal;
    const discs = this.#discs;
    const all = discs.gather(x, y, radius, -Infinity);
    const { found, stride } = discs;
    const at = shortVector(3 * (all + ANCHORS.length));
    let [count, own, sidesWithSites] = [0, 0, 0];
    for (let row = 0; row < all * stride; row += stride) {
      if (found[row + GAP] < this.#model.twinGap) continue;
      if (found[row] === x && found[row + 1] === y) own = count;
      // A site near the middle holds nothing down.
      if (9 * found[row + stride - 2] > radius * radius)
        sidesWithSites |= 1 << sectorOf(found[row] - x, found[row + 1] - y);
      at[3 * count] = found[row];
      at[3 * count++ + 1] = found[row + 1];
    }
    for (const [u, v] of ANCHORS) {
      if ((sidesWithSites >> sectorOf(u, v)) & 1) continue;
      at[3 * count] = x + radius * u;
      at[3 * count++ + 1] = y + radius * v;
    }
    const scale = this.#basis.scaleFor(radius / (0.6 * widestDisc(this.#model)));
    const cardinal = new Cardinal(this.#basis.solver, { dimension: 2, count, at }, own, radius, scale, CUT_OFF);
    this.#cardinals.set(key, { x, y, cardinal });
    return cardinal;
  }
}
