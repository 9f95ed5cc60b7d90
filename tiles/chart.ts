// Draws a section: the surface, its uncertainty, and the points beside it.
import { formatted } from './format.js';
import type { PointKind, Ramp, Surface } from './scene.js';
import { REJECTED_COLOUR } from './style.js';

interface Station {
  distance: number;
  x: number;
  y: number;
  z: number | null;
  uncertainty: number | null;
}

type Point = Omit<Station, 'uncertainty'> & { offset: number; residual: number | null; count: number };

export interface Section extends Record<PointKind, { points: Point[]; isThinned: boolean }> {
  stations: Station[];
  /** Their distances. */
  corners: number[];
  width: number;
}

/** About 95% of new measurements lie within this many standard errors. */
const BAND = 1.96;
const MARGIN = { left: 64, right: 20, top: 10, bottom: 22 };

function ticksOver(low: number, high: number, about: number): { step: number; values: number[] } {
  const power = 10 ** Math.floor(Math.log10((high - low) / about));
  const step = [1, 2, 5, 10].map((times) => times * power).find((each) => (high - low) / each <= about)!;
  const first = Math.ceil(low / step);
  return { step, values: Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step) };
}

function shape(tag: string, attributes: Record<string, string | number>, text = ''): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

/** The stretches of a profile that are on the surface. */
function runsOf(stations: Station[]): Station[][] {
  const runs: Station[][] = [];
  stations.forEach((station, i) => {
    if (station.z === null) return;
    if (stations[i - 1]?.z == null) runs.push([]);
    runs.at(-1)!.push(station);
  });
  return runs;
}

const nearestColour = (ramp: Ramp, value: number): string =>
  ramp.reduce((best, stop) => (Math.abs(stop[0] - value) < Math.abs(best[0] - value) ? stop : best))[1];

/** The section must have some length, and some of it on the surface. */
export function drawChart(chart: SVGSVGElement, surface: Surface, section: Section, kinds: PointKind[]) {
  const { stations, corners } = section;
  const { zRange, zUnit, lengthUnit, residualRamp } = surface;
  const length = corners.at(-1)!;
  const heights = [stations, ...kinds.map((kind) => section[kind].points)].flat().flatMap(({ z }) => z ?? []);
  const [least, most] = [Math.min(...heights), Math.max(...heights)];
  const room = 0.08 * (most - least) + 1e-6 * (zRange[1] - zRange[0]) || 1;
  const [low, high] = [least - room, most + room];
  const [perUnit, unit] = lengthUnit === 'm' && length > 5000 ? [1000, 'km'] : [1, lengthUnit];
  const [right, bottom] = [chart.clientWidth - MARGIN.right, chart.clientHeight - MARGIN.bottom];
  const xOf = (distance: number): number => MARGIN.left + ((right - MARGIN.left) * distance) / length;
  const yOf = (z: number): number =>
    bottom - (bottom - MARGIN.top) * Math.min(Math.max((z - low) / (high - low), 0), 1);
  const placeOf = (distance: number, z: number): string => `${xOf(distance).toFixed(1)},${yOf(z).toFixed(1)}`;
  const upright = (distance: number) => ({ x1: xOf(distance), x2: xOf(distance), y1: MARGIN.top, y2: bottom });

  const upward = ticksOver(low, high, Math.max(bottom / 28, 3));
  for (const z of upward.values) {
    const label = formatted(z, upward.step, zUnit);
    chart.append(shape('line', { x1: MARGIN.left, x2: right, y1: yOf(z), y2: yOf(z) }));
    chart.append(shape('text', { x: MARGIN.left - 6, y: yOf(z) + 4, 'text-anchor': 'end' }, label));
  }
  const along = ticksOver(0, length / perUnit, Math.max(right / 80, 3));
  for (const distance of along.values) {
    const label = formatted(distance, along.step, unit);
    chart.append(shape('text', { x: xOf(distance * perUnit), y: bottom + 16, 'text-anchor': 'middle' }, label));
  }
  for (const distance of corners.slice(1, -1)) chart.append(shape('line', { class: 'bend', ...upright(distance) }));
  const traces: SVGElement[] = [];
  for (const run of runsOf(stations)) {
    const edge = (times: number): string[] =>
      run.map(({ distance, z, uncertainty }) => placeOf(distance, z! + times * (uncertainty ?? 0)));
    const path = `M${edge(0).join('L')}`;
    chart.append(shape('path', { class: 'ground', d: `${path}V${bottom}H${xOf(run[0].distance)}Z` }));
    chart.append(shape('path', { class: 'band', d: `M${[...edge(BAND), ...edge(-BAND).reverse()].join('L')}Z` }));
    traces.push(shape('path', { class: 'trace', d: path }));
  }
  // Thousands of dots are a few paths: one for their outlines, and one for each colour.
  for (const kind of kinds) {
    const dots = new Map<string, string>();
    for (const { distance, z, residual } of section[kind].points) {
      const colour = kind === 'used' ? nearestColour(residualRamp, residual!) : REJECTED_COLOUR;
      if (z !== null) dots.set(colour, `${dots.get(colour) ?? ''}M${placeOf(distance, z)}h0`);
    }
    if (kind === 'used') chart.append(shape('path', { class: 'outlines', d: [...dots.values()].join('') }));
    for (const [stroke, d] of dots) chart.append(shape('path', { class: `dots ${kind}`, stroke, d }));
  }
  chart.append(...traces);

  let cursor: SVGElement | undefined;
  return {
    /** How far along the line a pixel of the chart is. */
    shareAt: (x: number): number => (x - MARGIN.left) / (right - MARGIN.left),
    mark(distance: number | undefined): void {
      cursor?.remove();
      if (distance !== undefined) chart.append((cursor = shape('line', { class: 'cursor', ...upright(distance) })));
    },
  };
}
