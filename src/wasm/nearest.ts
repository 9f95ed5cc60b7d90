import { countOf, type Points } from '../core/points.js';
import { AT } from './arena.js';
import type { Workspace } from './workspace.js';

interface Routines {
  boxStretches(start: number, end: number, boxes: number): void;
  nthNearest(start: number, end: number, boxes: number, x: number, y: number, nth: number, room: number): number;
}

/** What gives the distance from a place to the `nth` nearest of the points, from 1. It lasts until the workspace is next used. */
export function distancesAmong(workspace: Workspace, points: Points): (x: number, y: number, nth: number) => number {
  const { values, stride } = points;
  const places = workspace.doubles('spare', 2 * countOf(points));
  for (let from = 0, to = 0; from < values.length; from += stride) {
    places[to++] = values[from];
    places[to++] = values[from + 1];
  }
  const end = AT.spare + places.byteLength;
  workspace.routines<Routines>().boxStretches(AT.spare, end, AT.keys);
  return (x, y, nth) =>
    Math.sqrt(workspace.routines<Routines>().nthNearest(AT.spare, end, AT.keys, x, y, nth, AT.small));
}
