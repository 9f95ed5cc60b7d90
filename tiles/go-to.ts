import { element, input, setText } from './page.js';
import { latestOnly, urlFor } from './requests.js';
import type { LonLat } from './scene.js';
import { makeRoom } from './tabs.js';
import type { Viewer } from './viewer.js';

type Found = { reading: keyof typeof READINGS; lonLat: LonLat } | { reading: null; extent: number[] };

const READINGS = { xy: 'x and y', lonLat: 'longitude and latitude', latLon: 'latitude and longitude' };
const NUMBER = String.raw`([+-]?(?:\d+\.?\d*|\.\d+))\s*°?\s*([NSEW])?`;
const PAIR = new RegExp(String.raw`^\s*${NUMBER}(?:\s*[,;]\s*|\s+)${NUMBER}\s*$`, 'i');

/** Two numbers. If they have letters, the one to the east or west comes first. */
function pairIn(text: string): { first: number; second: number } | undefined {
  const [, first, firstSide = '', second, secondSide = ''] = PAIR.exec(text.replaceAll('−', '-')) ?? [];
  const pair = [
    [first, firstSide],
    [second, secondSide],
  ].map(([digits, side]) => Number(digits) * (/[SW]/i.test(side) ? -1 : 1));
  if (/[NS]/i.test(firstSide) || /[EW]/i.test(secondSide)) pair.reverse();
  return pair.every((value) => Math.abs(value) < 1e29) ? { first: pair[0], second: pair[1] } : undefined;
}

export function connectGoTo(viewer: Viewer): void {
  const find = latestOnly<Found>((found) => {
    if (found.reading === null) {
      const [west, south, east, north] = found.extent.map((edge) => Number(edge.toPrecision(9)));
      return setText(
        'go-outcome',
        `That is off the survey, whose x is ${west} to ${east}, and y ${south} to ${north}.`,
      );
    }
    setText('go-outcome', `Taken as ${READINGS[found.reading]}.`);
    makeRoom();
    viewer.visit(found.lonLat);
  });
  element('go').addEventListener('submit', (event) => {
    event.preventDefault();
    const pair = pairIn(input('coordinate').value);
    setText('go-outcome', pair ? '' : `Give two numbers, as ${input('coordinate').placeholder}.`);
    find(pair && urlFor(viewer.surface, 'viewer/find', pair));
  });
  viewer.on(['surface'], () => {
    const { isLocal, xyUnit } = viewer.surface;
    input('coordinate').placeholder = isLocal ? 'x, y' : xyUnit === '°' ? 'lon, lat' : 'x, y or lon, lat';
  });
}
