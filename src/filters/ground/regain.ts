// The opening also cuts off ridges, the edges of terraces, and heaps. These are won back here.
import { FULL, type LowestGrid } from '../lowest-grid.js';
import { DOOMED, FRINGE, GROUND, GROUND_KINDS, REGAINED, VISITED } from './flags.js';
import { LocalPlane, withItself } from './local-plane.js';
import { smoothLinks } from './roofs.js';
import { areLinked, segmentsOf, Walk, type Linking } from './segments.js';

/** A point carries on the ground if it is this near the planes of two neighbours: more so far off, and on a slope. */
const [NEAR, NEAR_A_METRE, NEAR_A_SLOPE] = [0.1, 0.1, 0.3];
const [FEWEST_FOR_A_PLANE, PLANE_POINTS] = [4, 10];
/** Neighbours are those within two cells, which is this many. Under trees, where few of them are ground, more are asked. */
const [NEAR_STEPS, ENOUGH_SEEN, FAR_CELLS] = [20, 3, 4];
/** No plane leads to a point that is this much steeper from it. */
const [SHEER, SHEER_SLOPE] = [1, 2];
/** A wall drops by this, and a bridge is no wider than this between two. */
const [WALL, WIDEST_BRIDGE] = [3, 20];
/** Regained ground must have this many links to the rest for each wall, or it is a roof that touches a slope. */
const LINKS_A_WALL = 0.25;
/** A heap is no steeper than this, which is over any angle of repose, and has this many links for each drop. */
const [HEAP_SLOPE, LINKS_A_DROP, FEWEST_IN_A_HEAP] = [0.8, 8, 6];

export function regain(grid: LowestGrid): void {
  const grown = grow(grid);
  dropRoofs(grid);
  dropBridges(grid, grown);
  regainHeaps(grid);
}

const isObject = (flags: number): boolean => (flags & (FULL | GROUND)) === FULL;

/** Region growing, in rounds, so that the order of the cells does not matter. Returns the cells that it won. */
function grow(grid: LowestGrid): Int32Array {
  const { flags, start, end } = grid;
  const steps = grid.around(FAR_CELLS);
  const [won, waiting] = [0, 1].map((which) => grid.scratch(Int32Array, which));
  const planes = new GroundPlanes(grid);
  let [count, wonCount] = [0, 0];
  for (let cell = start; cell < end; cell++) if (isObject(flags[cell])) waiting[count++] = cell;
  for (let kind = GROUND | REGAINED | FRINGE; count > 0; kind &= ~FRINGE) {
    const first = wonCount;
    for (let i = 0; i < count; i++) {
      flags[waiting[i]] &= ~VISITED;
      if (planes.leadTo(waiting[i], steps)) won[wonCount++] = waiting[i];
    }
    for (let i = first; i < wonCount; i++) flags[won[i]] |= kind;
    count = 0;
    for (let i = first; i < wonCount; i++) {
      for (let k = 0; k < NEAR_STEPS; k++) {
        const other = won[i] + steps[k];
        planes.forget(other);
        if (!isObject(flags[other]) || flags[other] & VISITED) continue;
        flags[other] |= VISITED;
        waiting[count++] = other;
      }
    }
  }
  waiting.set(won.subarray(0, wonCount));
  return waiting.subarray(0, wonCount);
}

/** The plane at each ground cell, worked out when first needed. */
class GroundPlanes {
  readonly #plane: LocalPlane;
  readonly #heights: Float32Array;
  readonly #slopesX: Float32Array;
  readonly #slopesY: Float32Array;
  readonly #slack: Float32Array;

  constructor(private readonly grid: LowestGrid) {
    this.#plane = new LocalPlane(grid, withItself(grid, FAR_CELLS), PLANE_POINTS, true);
    [this.#heights, this.#slopesX, this.#slopesY, this.#slack] = [2, 3, 4, 5].map((i) => grid.scratch(Float32Array, i));
    this.#slack.fill(0);
  }

  forget(cell: number): void {
    this.#slack[cell] = 0;
  }

  leadTo(cell: number, steps: Int32Array): boolean {
    const { flags, east, north, heights } = this.grid;
    for (let i = 0, votes = 0, seen = 0; i < steps.length; i++) {
      if (i >= NEAR_STEPS && (seen === 0 || seen >= ENOUGH_SEEN)) break;
      const other = cell + steps[i];
      if (!(flags[other] & GROUND)) continue;
      seen++;
      const distance = this.grid.distance(cell, other);
      if (heights[cell] - heights[other] > SHEER + SHEER_SLOPE * distance) continue;
      if (this.#slack[other] === 0) this.#fit(other);
      const rise =
        this.#slopesX[other] * (east[cell] - east[other]) + this.#slopesY[other] * (north[cell] - north[other]);
      const isNear =
        Math.abs(heights[cell] - this.#heights[other] - rise) < this.#slack[other] + NEAR_A_METRE * distance;
      if (isNear && ++votes === 2) return true;
    }
    return false;
  }

  #fit(cell: number): void {
    const plane = this.#plane;
    this.#heights[cell] = plane.fitAt(cell) < FEWEST_FOR_A_PLANE ? Infinity : plane.height;
    this.#slopesX[cell] = plane.slopeX;
    this.#slopesY[cell] = plane.slopeY;
    this.#slack[cell] = NEAR + NEAR_A_SLOPE * plane.slope;
  }
}

/** How many of a segment's neighbours are ground that it is linked to, and how many lie under it by more than a link. */
function edgesOf(grid: LowestGrid, cells: Int32Array, linking: Linking, dropping: Linking, mask: number) {
  const { flags, heights } = grid;
  let [links, drops] = [0, 0];
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    for (let k = 0; k < linking.steps.length; k++) {
      const other = cell + linking.steps[k];
      if ((flags[other] & mask) === GROUND && areLinked(grid, linking, cell, other)) links++;
      else if (heights[other] < heights[cell] && !areLinked(grid, dropping, cell, other)) drops++;
    }
  }
  return { links, drops };
}

function dropRoofs(grid: LowestGrid): void {
  const linking = smoothLinks(grid, REGAINED);
  const dropping = { ...linking, step: WALL, slope: 0.5 };
  for (const cells of segmentsOf(grid, linking)) {
    const { links, drops } = edgesOf(grid, cells, linking, dropping, GROUND | REGAINED);
    if (links < LINKS_A_WALL * drops) for (const cell of cells) grid.flags[cell] &= ~GROUND_KINDS;
  }
}

/** A bridge carries on the road at its ends, but has a wall on both sides. */
function dropBridges(grid: LowestGrid, grown: Int32Array): void {
  const { flags, heights } = grid;
  const isEven = (a: number, b: number): boolean =>
    Math.abs(heights[a] - heights[b]) < (WALL + Math.min(grid.distance(a, b), 2 * grid.cell)) / 2;
  const walk = new Walk(grid, 2 * WIDEST_BRIDGE, isEven);
  const { directions } = walk;
  const meetsWall = (): boolean => -walk.rise > WALL + 0.1 * walk.gap;
  for (const cell of grown) {
    if ((flags[cell] & GROUND_KINDS) !== (GROUND | REGAINED)) continue;
    for (const direction of directions) {
      walk.go(cell, direction, 1, WIDEST_BRIDGE - direction.length);
      if (!meetsWall()) continue;
      walk.go(cell, direction, -1, WIDEST_BRIDGE - direction.length - walk.length);
      if (!meetsWall()) continue;
      flags[cell] |= DOOMED;
      break;
    }
  }
  for (const cell of grown) if (flags[cell] & DOOMED) flags[cell] = FULL;
}

/** Stockpiles, dunes and knolls leave the ground at a crease, but unlike buildings and trees they have no sheer side. */
function regainHeaps(grid: LowestGrid): void {
  const linking = { mask: FULL | GROUND, flags: FULL, steps: grid.around(1), step: 0.1, slope: HEAP_SLOPE };
  for (const cells of segmentsOf(grid, linking, FEWEST_IN_A_HEAP)) {
    const { links, drops } = edgesOf(grid, cells, linking, linking, GROUND);
    if (links > LINKS_A_DROP * drops) for (const cell of cells) grid.flags[cell] |= GROUND | REGAINED;
  }
}
