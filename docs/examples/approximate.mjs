// The best approximation in L² to a function that dies away, from kernels on a grid.
import { approximate, rbf } from 'tilefit/meshless';

const cone = ([x, y]) => Math.max(1 - Math.hypot(x, y), 0);
const grid = (side) =>
  Array.from({ length: side * side }, (_, i) =>
    [i % side, Math.floor(i / side)].map((n) => (3 * n) / (side - 1) - 1.5),
  );
const centres = grid(9);
const errorOf = ({ at }) => Math.hypot(...grid(60).map((place) => at(place) - cone(place))) / 60;

const best = errorOf(approximate(cone, centres, { radius: 1.2 }));
const through = errorOf(rbf(centres, centres.map(cone), { kernel: 'wendland', radius: 1.2, degree: -1 }));
console.log(`RMS error ${best.toFixed(3)}, and ${through.toFixed(3)} by interpolation with the same kernels`);
