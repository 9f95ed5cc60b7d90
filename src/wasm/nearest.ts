import { countOf, type Points } from '../core/points.js';
import { AT, doublesIn, roomKernels } from './workspace.js';

interface Routines {
  boxStretches(start: number, end: number, boxes: number): void;
  nthNearest(start: number, end: number, boxes: number, x: number, y: number, nth: number, room: number): number;
}

/** What gives the distance from a place to the `nth` nearest of the points, from 1. It lasts until the room is next used. */
export function distancesAmong(points: Points): (x: number, y: number, nth: number) => number {
  const { values, stride } = points;
  const places = doublesIn('spare', 2 * countOf(points));
  for (let from = 0, to = 0; from < values.length; from += stride) {
    places[to++] = values[from];
    places[to++] = values[from + 1];
  }
  const end = AT.spare + places.byteLength;
  roomKernels<Routines>().boxStretches(AT.spare, end, AT.keys);
  return (x, y, nth) => Math.sqrt(roomKernels<Routines>().nthNearest(AT.spare, end, AT.keys, x, y, nth, AT.small));
}
