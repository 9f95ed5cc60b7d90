import { element, formatted, type Scene } from './scene.js';

export interface Station {
  distance: number;
  z: number | null;
}

const MARGIN = { left: 64, right: 24, top: 10, bottom: 22 };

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

export function drawChart(scene: Scene, stations: Station[]): void {
  const chart = element<SVGSVGElement>('chart');
  const heights = stations.flatMap(({ z }) => z ?? []);
  const length = stations.at(-1)?.distance ?? 0;
  chart.replaceChildren();
  element('profile-title').textContent = 'The line is off the surface.';
  if (heights.length === 0 || length === 0) return;

  const [least, most] = [Math.min(...heights), Math.max(...heights)];
  const room = 0.08 * (most - least) + 1e-6 * (scene.zRange[1] - scene.zRange[0]) || 1;
  const [low, high] = [least - room, most + room];
  const [perUnit, unit] = !scene.crs ? [1, ''] : length > 5000 ? [1000, 'km'] : [1, 'm'];
  const [right, bottom] = [chart.clientWidth - MARGIN.right, chart.clientHeight - MARGIN.bottom];
  const xOf = (distance: number): number => MARGIN.left + ((right - MARGIN.left) * distance) / length;
  const yOf = (z: number): number => bottom - ((bottom - MARGIN.top) * (z - low)) / (high - low);
  const range = [least, most].map((z) => formatted(z, (high - low) / 100, scene.zUnit)).join(' to ');
  element('profile-title').textContent =
    `${formatted(length / perUnit, length / perUnit / 100, unit)} long, from ${range}`;

  const upward = ticksOver(low, high, 5);
  for (const z of upward.values) {
    const label = formatted(z, upward.step, scene.zUnit);
    chart.append(shape('line', { x1: MARGIN.left, x2: right, y1: yOf(z), y2: yOf(z) }));
    chart.append(shape('text', { x: MARGIN.left - 6, y: yOf(z) + 4, 'text-anchor': 'end' }, label));
  }
  const along = ticksOver(0, length / perUnit, Math.max(right / 100, 2));
  for (const distance of along.values) {
    const label = formatted(distance, along.step, unit);
    chart.append(shape('text', { x: xOf(distance * perUnit), y: bottom + 16, 'text-anchor': 'middle' }, label));
  }
  for (const run of runsOf(stations)) {
    const path = `M${run.map(({ distance, z }) => `${xOf(distance)},${yOf(z!)}`).join('L')}`;
    chart.append(shape('path', { class: 'ground', d: `${path}V${bottom}H${xOf(run[0].distance)}Z` }));
    chart.append(shape('path', { class: 'trace', d: path }));
  }
}
