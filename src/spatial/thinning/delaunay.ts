// The thinning algorithm in section 3 of Floater and Iske, "Multistep Scattered Data Interpolation using Compactly
// Supported Radial Basis Functions". A heap of the nodes makes it N log N.
import TinyQueue from 'tinyqueue';
import { squaredDistance, type Cloud } from '../cloud.js';
import { NONE, ShrinkingMesh } from './mesh.js';

interface Candidate {
  node: number;
  /** The squares of d_min and d_max (definition 2). */
  nearest: number;
  farthest: number;
}

/** The points' numbers, from the last to be removed to the first. So every beginning of the list is evenly spread. */
export function delaunayOrder(cloud: Cloud): Int32Array {
  const { count, at } = cloud;
  const mesh = new ShrinkingMesh(cloud);
  const current = new Array<Candidate | undefined>(count);
  // Definition 3.
  const heap = new TinyQueue<Candidate>(
    [],
    (a, b) => a.nearest - b.nearest || a.farthest - b.farthest || a.node - b.node,
  );
  const enter = (node: number): void => {
    // A boundary node minds only the boundary, so that it does not erode.
    const others = mesh.after[node] === NONE ? mesh.neighbours[node] : [mesh.after[node], mesh.before[node]];
    const candidate = { node, nearest: Number.MAX_VALUE, farthest: 0 };
    for (const other of others) {
      const squared = squaredDistance(at, node, other);
      if (others.length > 1) candidate.nearest = Math.min(candidate.nearest, squared);
      candidate.farthest = Math.max(candidate.farthest, squared);
    }
    // The triangulation leaves out a point that all but coincides with another.
    if (others.length === 0) candidate.nearest = 0;
    heap.push((current[node] = candidate));
  };
  for (let node = 0; node < count; node++) enter(node);
  const order = new Int32Array(count);
  for (let left = count; left > 0;) {
    const candidate = heap.pop()!;
    const { node } = candidate;
    if (current[node] !== candidate) continue;
    current[node] = undefined;
    order[--left] = node;
    if (mesh.neighbours[node].length > 0) mesh.remove(node).forEach(enter);
  }
  return order;
}
