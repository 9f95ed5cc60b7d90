// A free-form curve that stays in the hull of its control points. A weight draws it toward one of them.
import { rational } from 'tilefit/meshless';

const knots = [0, 1, 2, 3, 4];
const controls = [
  [0, 0],
  [1, 0],
  [2, 4],
  [3, 0],
  [4, 0],
];
for (const weight of [1, 10]) {
  const curve = rational(knots, controls, { radius: 2, weights: [1, 1, weight, 1, 1] });
  console.log(`with a weight of ${weight} it rises to`, curve.at(2)[1].toFixed(3));
}
