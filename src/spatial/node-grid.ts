// Recognises input that is already gridded, so that an export can give the same grid back.
import { countOf, type Points } from '../core/points.js';
import { eastStretch, northStretch, tidyFromPlane, type Frame } from '../crs/frame.js';

/** In the survey's own coordinates: any one node, and the steps to the next in x and in y. */
export interface NodeGrid {
  node: [x: number, y: number];
  steps: [x: number, y: number];
}

/** A smaller grid would not show a surface. */
const FEWEST_NODES = 64;
/** How far rounded coordinates may be from their node, in steps. */
const JITTER = 0.1;
/** Coordinates in centimetres lie on a grid too, but leave most of it empty. This allows two nodes in five to be missing. */
const MOST_STEPS_APART = 1.3;
/** Longer cells are survey lines. */
const MOST_ELONGATION = 4;

/** `sample` and its `spacing` are in the frame's plane. */
export function findNodeGrid(sample: Points, spacing: number, frame: Frame | null): NodeGrid | undefined {
  if (countOf(sample) < FEWEST_NODES) return undefined;
  const lines = (axis: number): Lines | undefined => {
    const sorted = distinctAlong(sample, axis, spacing / (2 * MOST_ELONGATION));
    return sorted && evenLines(frame ? sorted.map((each) => tidyFromPlane(frame, each, each)[axis]) : sorted);
  };
  const columns = lines(0);
  const rows = columns && lines(1);
  if (!columns || !rows) return undefined;
  const [width, height] = [columns.step * eastStretch(frame), rows.step * northStretch(frame, frame?.latitude ?? 0)];
  const isFull = spacing <= MOST_STEPS_APART * Math.sqrt(width * height);
  if (!isFull || Math.max(width / height, height / width) > MOST_ELONGATION) return undefined;
  return { node: [columns.first, rows.first], steps: [columns.step, rows.step] };
}

/** The coordinates in ascending order, each once, unless two are closer than `leastGap`. */
function distinctAlong({ values, stride }: Points, axis: number, leastGap: number): Float64Array | undefined {
  const sorted = new Float64Array(values.length / stride);
  for (let i = 0; i < sorted.length; i++) sorted[i] = values[i * stride + axis];
  sorted.sort();
  let count = 1;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] === sorted[count - 1]) continue;
    if (sorted[i] - sorted[count - 1] < leastGap) return undefined;
    sorted[count++] = sorted[i];
  }
  return sorted.subarray(0, count);
}

interface Lines {
  first: number;
  step: number;
}

/** The evenly spaced lines that the ascending coordinates lie on, some of which may be missing. */
function evenLines(sorted: Float64Array): Lines | undefined {
  const [first] = sorted;
  let step = Infinity;
  for (let i = 1; i < sorted.length; i++) step = Math.min(step, sorted[i] - sorted[i - 1]);
  if (!(step > 0 && step < Infinity)) return undefined;
  // One gap has the rounding of its ends, so the step is taken over ever more of them.
  for (let i = 1, line = 0; i < sorted.length; i++) {
    line += Math.round((sorted[i] - sorted[i - 1]) / step);
    step = (sorted[i] - first) / line;
  }
  const isOnLine = (each: number): boolean =>
    Math.abs((each - first) / step - Math.round((each - first) / step)) <= JITTER;
  return sorted.every(isOnLine) ? { first, step: Number(step.toPrecision(10)) } : undefined;
}
