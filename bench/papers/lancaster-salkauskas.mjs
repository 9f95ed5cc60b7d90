import { mls, shepard } from '../../dist/meshless/index.js';
import { printTable } from '../measure.mjs';

const points = Array.from({ length: 11 }, (_, i) => i / 5 - 1);
const places = Array.from({ length: 401 }, (_, i) => i / 200 - 1);
const errorOf = (method, options) => {
  const { at } = method(points, points.map(Math.exp), { ...options, radius: 1 });
  return Math.max(...places.map((place) => Math.abs(at(place) - Math.exp(place))));
};
const PAPER = ['the same for both', 'about half of degree 0', 'about a tenth; P up to twice G'];

console.log('\nLancaster and Salkauskas, example 7: the largest error in eˣ from 11 points, with a radius of 1.\n');
printTable(
  ['Degree', 'G', 'P', 'Paper'],
  PAPER.map((words, degree) => [
    degree,
    errorOf(mls, { degree, interpolate: true }).toPrecision(2),
    errorOf(shepard, { degree }).toPrecision(2),
    words,
  ]),
);
