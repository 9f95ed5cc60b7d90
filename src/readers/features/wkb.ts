// Well-known binary: ISO's, and PostGIS's extended form.
import type { FeatureSink, Path } from './layer.js';

const [POINT, LINE, POLYGON, COLLECTION, POLYHEDRON, TRIANGLE] = [1, 2, 3, 7, 15, 17];
const DEEPEST = 16;
/** What `readPart` gives for a curve, whose length is not worked out. */
const STOPPED = -1;

/** Passes on the parts of the geometry from `start` to `end`. */
export function readWkb(view: DataView, start: number, end: number, sink: FeatureSink): void {
  readPart(view, start, end, sink, 0);
}

/** Returns where the part ends. */
function readPart(view: DataView, start: number, end: number, sink: FeatureSink, depth: number): number {
  if (start + 9 > end) throw new RangeError('a geometry is cut short');
  const order = view.getUint8(start);
  const isLittle = order === 1;
  const word = view.getUint32(start + 1, isLittle);
  const code = word & 0x1fffffff;
  const kind = code % 1000;
  if (order > 1 || kind < POINT || kind > TRIANGLE || code >= 4000 || depth > DEEPEST)
    throw new RangeError('a geometry is not WKB');
  const hasZ = word >>> 31 === 1 || code - kind === 1000 || code >= 3000;
  const size = 16 + (hasZ ? 8 : 0) + (word & 0x40000000 || code >= 2000 ? 8 : 0);
  let at = start + (word & 0x20000000 ? 9 : 5);
  if (kind === POINT) {
    if (at + size > end) throw new RangeError('a geometry is cut short');
    const x = view.getFloat64(at, isLittle);
    const y = view.getFloat64(at + 8, isLittle);
    // An empty point is written as NaN.
    if (x === x || y === y) sink.point(x, y, hasZ ? view.getFloat64(at + 16, isLittle) : NaN);
    return at + size;
  }
  if (kind > COLLECTION && kind < POLYHEDRON) {
    sink.skip('curve');
    return STOPPED;
  }
  if (kind === LINE || kind === POLYGON || kind === TRIANGLE) {
    const paths: Path[] = [];
    for (let left = kind === LINE ? 1 : view.getUint32((at += 4) - 4, isLittle); left > 0; left--) {
      const stop = at + 4 + size * view.getUint32(at, isLittle);
      if (stop > end) throw new RangeError('a geometry is cut short');
      const path: Path = [];
      for (at += 4; at < stop; at += size) {
        const z = hasZ ? view.getFloat64(at + 16, isLittle) : NaN;
        path.push(view.getFloat64(at, isLittle), view.getFloat64(at + 8, isLittle), z);
      }
      if (path.length > 0) paths.push(path);
    }
    if (paths.length > 0 && kind === LINE) sink.line(paths[0]);
    else if (paths.length > 0) sink.polygon(paths);
    return at;
  }
  let left = view.getUint32(at, isLittle);
  for (at += 4; left > 0 && at !== STOPPED; left--) at = readPart(view, at, end, sink, depth + 1);
  return at;
}
