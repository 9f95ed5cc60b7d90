import { boundsFromPlane } from '../../crs/frame.js';
import { placementOf } from '../../crs/placement.js';
import type { FinishedJob } from '../../store/job.js';
import { MapFrame } from './mercator.js';

export function mapFrameOf({ survey, coverage }: FinishedJob): MapFrame {
  const [west, south, east, north] = boundsFromPlane(survey.frame, coverage.bounds);
  const placement = placementOf(survey.crs, survey.bounds);
  if (!survey.frame) return new MapFrame(placement, [west, south, east, north]);
  // The margin of a survey of the whole globe must not run round it.
  const [first, last] = [survey.frame.west, survey.frame.west + 360];
  return new MapFrame(placement, [
    Math.max(west, first),
    Math.max(south, -90),
    Math.min(east, last),
    Math.min(north, 90),
  ]);
}
