import { intersection } from '../../core/bounds.js';
import { placementOf } from '../../crs/placement.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import { MapFrame } from './mercator.js';

const frames = new WeakMap<SurfaceFacts, MapFrame>();

export function mapFrameOf(facts: SurfaceFacts): MapFrame {
  const { seam, coverage } = facts;
  // The margin of a survey of the whole globe must not run round it.
  const bounds = seam === null ? coverage : intersection(coverage, [seam, -90, seam + 360, 90]);
  if (!frames.has(facts)) frames.set(facts, new MapFrame(placementOf(facts.crs, facts.extent), bounds));
  return frames.get(facts)!;
}
