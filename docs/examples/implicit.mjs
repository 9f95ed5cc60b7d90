// A closed curve through points on an ellipse, drawn in text, and a closed surface through points on a sphere.
import { implicit } from 'tilefit/meshless';

const angles = Array.from({ length: 16 }, (_, i) => (i * Math.PI) / 8);
const curve = implicit(angles.map((angle) => [2 * Math.cos(angle), Math.sin(angle)]));
for (let y = 1.125; y > -1.2; y -= 0.25) {
  console.log(Array.from({ length: 45 }, (_, i) => (curve.at([i / 10 - 2.2, y]) > 1 ? '#' : '.')).join(''));
}

const spiral = Array.from({ length: 200 }, (_, i) => {
  const z = (i + 0.5) / 100 - 1;
  return [Math.sqrt(1 - z * z) * Math.cos(2.4 * i), Math.sqrt(1 - z * z) * Math.sin(2.4 * i), z];
});
const ball = implicit(spiral, { inside: [[0, 0, 0]] });
let [inner, outer] = [0, 2];
while (outer - inner > 1e-6) {
  const middle = (inner + outer) / 2;
  if (ball.at([middle, 0, 0]) > 1) inner = middle;
  else outer = middle;
}
console.log('a ray leaves the ball at', inner.toFixed(3));
