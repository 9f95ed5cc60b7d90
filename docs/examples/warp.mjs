// Pins a scanned map to the ground by its landmarks, and then nudges one place without moving the rest.
import { warp } from 'tilefit/meshless';

const pixels = [
  [0, 0],
  [800, 0],
  [0, 600],
  [800, 600],
  [400, 300],
];
const ground = [
  [1000, 5600],
  [1810, 5590],
  [995, 5000],
  [1800, 4985],
  [1407, 5291],
];
const toGround = warp(pixels, ground);
const show = (place) => place.map((each) => each.toFixed(1)).join(' ');
console.log('a landmark:', show(toGround.at([400, 300])));
console.log('between landmarks:', show(toGround.at([200, 150])));

const nudge = warp([[400, 300]], [[420, 300]], { kernel: 'wendland', radius: 100 });
console.log('near the nudge:', show(nudge.at([450, 300])));
console.log('beyond it:', show(nudge.at([501, 300])));
