import { mapFrameOf } from '../../writers/map/frame.js';
import type { MapFrame } from '../../writers/map/mercator.js';
import { renderMapTile, type TileRequest } from '../../writers/map/render.js';
import { surfaceOf, type SurfaceTask } from './render.task.js';

let last: { id: string; frame: MapFrame } | undefined;

export function mapTile(task: SurfaceTask<TileRequest>) {
  const { job, part: tile } = task;
  if (last?.id !== job.id) last = { id: job.id, frame: mapFrameOf(job) };
  return { tile, ...renderMapTile(surfaceOf(task), last.frame, tile) };
}
