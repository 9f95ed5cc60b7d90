import { COUNTED, pointsOf, WEIGHTED, XY, XYZ } from '../../src/core/points.ts';
import { sourceOver } from '../../src/wasm/runs/buckets.ts';
import { withWorkspace } from '../../src/wasm/workspace.ts';

/** Rows of x and y, and then as many as they have of z, a count and a weight. */
export function pointsFrom(rows) {
  const all = [...rows];
  return pointsOf(Float64Array.from(all.flat()), [XY, XYZ, COUNTED, WEIGHTED][(all[0]?.length ?? 3) - 2]);
}

export const sourceFrom = (rows) => withWorkspace((workspace) => sourceOver(workspace, pointsFrom(rows)).source);

/** A sink that adds the first `width` numbers of each row to `rows`. */
export function sinkInto(rows, width = 3) {
  return {
    add({ values, stride }) {
      for (let at = 0; at < values.length; at += stride) rows.push([...values.subarray(at, at + width)]);
    },
    restart: () => (rows.length = 0),
  };
}
