import { mapFrameOf } from '../../output/map/frame.js';
import type { MapFrame } from '../../output/map/mercator.js';
import { renderMapTile, type TileRequest } from '../../output/map/render.js';
import { surfaceOf, type SurfaceTask } from './render.js';

let last: { id: string; frame: MapFrame } | undefined;

export function mapTile(task: SurfaceTask<TileRequest>) {
  const { job, part: tile } = task;
  if (last?.id !== job.id) last = { id: job.id, frame: mapFrameOf(job) };
  return { tile, ...renderMapTile(surfaceOf(task), last.frame, tile) };
}
