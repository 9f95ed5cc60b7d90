import type { Place } from '../../core/points.js';
import type { FinishedJob } from '../../store/job.js';
import type { Surface } from '../../surface/layers.js';
import { probe } from '../../surface/probe.js';
import { SurfaceReader } from '../../surface/stored.js';
import { traceStrands } from '../../writers/contours/geojson.js';
import { encodeTile } from '../../writers/geotiff/tile.js';
import { meshOfPatch } from '../../writers/mesh/glb.js';
import { encodeBand } from '../../writers/png.js';
import { renderPatch, type Patch } from '../../writers/raster/image.js';
import { asciiGridRows, xyzRows } from '../../writers/text-grid.js';
import { packs } from '../task-files.js';

/** Work on one part of a finished surface. */
export interface SurfaceTask<Part> {
  store: string;
  job: FinishedJob;
  part: Part;
}

let open: Surface | undefined;

export function surfaceOf({ store, job }: SurfaceTask<unknown>): Surface {
  if (open?.job.id !== job.id) {
    open?.close();
    // The thread may have just fitted this surface, and needs none of that job's files now.
    packs.close();
    open = new SurfaceReader(store, job);
  }
  return open;
}

export function tiffTile(task: SurfaceTask<Patch>) {
  return encodeTile(renderPatch(surfaceOf(task), task.part), task.part.width, task.part.height);
}

export function pngBand(task: SurfaceTask<Patch>) {
  return encodeBand(renderPatch(surfaceOf(task), task.part), task.part.width);
}

/** Rows of an ASCII grid, or with no `nodata`, of x, y and z. */
export function textBand(task: SurfaceTask<Patch & { nodata?: number }>) {
  const { part } = task;
  const pixels = renderPatch(surfaceOf(task), part);
  return new TextEncoder().encode(
    part.nodata === undefined ? xyzRows(pixels, part) : asciiGridRows(pixels, part.width, part.nodata),
  );
}

export function contourPatch(task: SurfaceTask<Patch & { interval: number }>) {
  return { patch: task.part, strands: traceStrands(surfaceOf(task), task.part, task.part.interval) };
}

export function meshPatch(task: SurfaceTask<Patch & { maxError: number }>) {
  return meshOfPatch(surfaceOf(task), task.part, task.part.maxError);
}

export function probes(task: SurfaceTask<Place[]>) {
  return probe(surfaceOf(task), task.part);
}
