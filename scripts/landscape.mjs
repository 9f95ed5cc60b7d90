// Made-up country for the demo and the manual: hills cut by streams, a river dammed into a lake, and a road. Places are metres
// east and north of its corner.
import { seededRandom } from './survey.mjs';

export const SIDE = 2000;
export const LAKE = { x: 1050, y: 800, level: 312, dam: 1400 };

const NODES = 201;
const STEP = SIDE / (NODES - 1);
const ROUNDS = 30;
/** By the stream power law, a channel's slope falls with the square root of the area that it drains. */
const STEEPNESS = 24;
const STEEPEST = 0.5;
const ROAD = { halfWidth: 7, batter: 0.8, step: 5 };
const AROUND = [-1, 0, 1].flatMap((north) => [-1, 0, 1].map((east) => north * NODES + east)).filter(Boolean);

const lattice = Float64Array.from({ length: 2 ** 16 }, seededRandom(3));
const ease = (t) => t * t * (3 - 2 * t);

/** Smooth value noise from -1 to 1, with features about `size` across. */
export function noise(x, y, size) {
  const [u, v] = [(0.8 * x + 0.6 * y) / size + size, (0.8 * y - 0.6 * x) / size];
  const [column, row] = [Math.floor(u), Math.floor(v)];
  const at = (east, north) => lattice[((column + east) & 255) + 256 * ((row + north) & 255)];
  const along = (north) => at(0, north) + (at(1, north) - at(0, north)) * ease(u - column);
  return 2 * (along(0) + (along(1) - along(0)) * ease(v - row)) - 1;
}

const riverAt = (x) => LAKE.y + 0.25 * (x - LAKE.x) + 130 * Math.sin((x - LAKE.x) / 230);
const floorAt = (x) => LAKE.level - 0.021 * (x - 480);

/** Under 1 on the valley's floor, which widens into the lake's basin. */
function acrossValley(x, y) {
  const halfWidth = 16 + 70 * Math.exp(-(((x - LAKE.x) / 240) ** 2));
  return Math.abs(y - riverAt(x) + 35 * noise(x, y, 130)) / halfWidth;
}

/** Heights on a grid: a random tree of streams, each at the slope that its catchment gives it, and rerouted downhill. */
function erode() {
  const random = seededRandom(8);
  const count = NODES ** 2;
  const placeOf = (node) => [STEP * (node % NODES), STEP * Math.floor(node / NODES)];
  const isBeside = (node, other) => other >= 0 && other < count && Math.abs((other % NODES) - (node % NODES)) < 2;
  const distance = (node, other) => STEP * ([1, NODES].includes(Math.abs(node - other)) ? 1 : Math.SQRT2);
  const heights = new Float64Array(count);
  const receivers = new Int32Array(count).fill(-1);
  const hardness = heights.map((_, node) => 1 + 0.35 * noise(...placeOf(node), 600));
  const order = [...heights.keys()].filter((node) => acrossValley(...placeOf(node)) < 1);
  for (const node of order) [receivers[node], heights[node]] = [node, floorAt(placeOf(node)[0])];
  for (const front = [...order]; front.length > 0;) {
    const at = Math.floor(random() * front.length);
    const open = AROUND.map((step) => front[at] + step).filter(
      (next) => isBeside(front[at], next) && receivers[next] < 0,
    );
    const next = open[Math.floor(random() * open.length)];
    if (next === undefined) ((front[at] = front.at(-1)), front.pop());
    else ((receivers[next] = front[at]), order.push(next), front.push(next));
  }
  for (let round = 0; ; round++) {
    const areas = new Float64Array(count).fill(STEP ** 2);
    for (const node of order.toReversed()) if (receivers[node] !== node) areas[receivers[node]] += areas[node];
    for (const node of order) {
      const slope = hardness[node] * Math.min(STEEPNESS / Math.sqrt(areas[node]), STEEPEST);
      if (receivers[node] !== node) heights[node] = heights[receivers[node]] + slope * distance(node, receivers[node]);
    }
    if (round === ROUNDS) return heights;
    for (const node of order) {
      let steepest = receivers[node] === node ? Infinity : 0;
      for (const step of AROUND) {
        if (!isBeside(node, node + step)) continue;
        // Chance keeps the streams off the grid's eight directions.
        const slope = ((heights[node] - heights[node + step]) / distance(node, node + step)) * (1 + 0.6 * random());
        if (slope > steepest) [steepest, receivers[node]] = [slope, node + step];
      }
    }
    order.sort((a, b) => heights[a] - heights[b]);
  }
}

let eroded;

/** The cubic B-spline on the grid, which rounds ridges as soil creep does. */
function hillsAt(x, y) {
  eroded ??= erode();
  const [u, v] = [(x + 9 * noise(x, y, 70)) / STEP, (y + 9 * noise(y, x, 70)) / STEP];
  const weight = (t) => (Math.max(2 - t, 0) ** 3 - 4 * Math.max(1 - t, 0) ** 3) / 6;
  const within = (node) => Math.min(Math.max(node, 0), NODES - 1);
  let z = 0;
  for (let row = Math.floor(v) - 1; row <= Math.floor(v) + 2; row++) {
    for (let column = Math.floor(u) - 1; column <= Math.floor(u) + 2; column++)
      z += weight(Math.abs(u - column)) * weight(Math.abs(v - row)) * eroded[within(row) * NODES + within(column)];
  }
  return z;
}

/** It runs from west to east, on the valley's northern side. */
const roadAt = (x) => riverAt(x) + 110 + 150 * Math.exp(-(((x - LAKE.x) / 330) ** 2)) + 25 * Math.sin(x / 95);
let grades;

/** The road's height is the ground's along it, averaged over 200 m. */
function gradeAt(x) {
  grades ??= Array.from({ length: SIDE / ROAD.step + 2 }, (_, i) => hillsAt(i * ROAD.step, roadAt(i * ROAD.step))).map(
    (_, i, ground) => {
      const near = ground.slice(Math.max(i - 20, 0), i + 21);
      return near.reduce((sum, z) => sum + z) / near.length;
    },
  );
  const along = Math.min(Math.max(x, 0), SIDE) / ROAD.step;
  const i = Math.floor(along);
  return grades[i] + (grades[i + 1] - grades[i]) * (along - i);
}

/** The bare earth, with the lake's bed. */
export function groundAt(x, y) {
  const dam = LAKE.level + 2 - 0.5 * Math.max(Math.abs(x - LAKE.dam) - 4, 0);
  const natural = Math.max(hillsAt(x, y) + 0.5 * noise(x, y, 31) + 0.15 * noise(x, y, 11), dam);
  const offRoad = Math.abs(y - roadAt(x)) / Math.hypot(1, roadAt(x + 0.5) - roadAt(x - 0.5));
  // Cuttings and embankments slope away from the road until they meet the ground.
  const leeway = ROAD.batter * Math.max(offRoad - ROAD.halfWidth, 0);
  return Math.min(Math.max(natural, gradeAt(x) - leeway), gradeAt(x) + leeway);
}

/** The depth of the lake, which is 0 on land. */
export const depthAt = (x, y) => (x < LAKE.dam ? Math.max(LAKE.level - groundAt(x, y), 0) : 0);
