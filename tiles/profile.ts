// The section along a drawn line.
import { drawChart, type Section } from './chart.js';
import type { Drawing } from './drawing.js';
import { brief, counted, formatted, heightText, placeText } from './format.js';
import { Marker } from './maplibre-gl.mjs';
import { download, element, input, made, numberIn, setText, whenChanged } from './page.js';
import { latestOnly, urlFor } from './requests.js';
import type { LonLat, PointKind } from './scene.js';
import type { Viewer } from './viewer.js';

const KINDS: PointKind[] = ['used', 'rejected'];

/** A cell is empty where there is no value. */
function asCsv<Row extends object>(columns: (keyof Row & string)[], rows: Row[]): string {
  const cell = (value: unknown): string =>
    typeof value === 'number' ? String(Number(value.toPrecision(12))) : ((value as string | null) ?? '');
  return [columns, ...rows.map((row) => columns.map((column) => cell(row[column])))]
    .map((line) => `${line.join()}\n`)
    .join('');
}

export function connectProfile(viewer: Viewer, drawing: Drawing): void {
  const chart = element<SVGSVGElement>('chart');
  const spot = new Marker({ element: Object.assign(made('div'), { className: 'spot' }), opacityWhenCovered: 1 });
  let section: Section | undefined;
  let drawn: ReturnType<typeof drawChart> | undefined;
  let station: number | undefined;

  const show = (): void => {
    const { surface, look } = viewer;
    spot.remove();
    if (drawing.tool !== 'line') return;
    setText('width-label', `Width${surface.lengthUnit && ` (${surface.lengthUnit})`}`);
    input('width').placeholder = section ? String(section.width) : '';
    input('save-profile').disabled = !section;
    input('save-points').disabled = !section || KINDS.every((kind) => section![kind].points.length === 0);
    const heights = section?.stations.flatMap(({ z }) => z ?? []) ?? [];
    const length = section?.corners.at(-1) ?? 0;
    chart.replaceChildren();
    drawn = undefined;
    if (!section || heights.length === 0 || length === 0) {
      setText(
        'result-title',
        section
          ? 'The line is off the surface.'
          : drawing.corners.length > 1
            ? 'Measuring…'
            : 'Mark each corner of the line on the map.',
      );
      return setText('result-note', '');
    }
    const kinds = KINDS.filter((kind) => look[kind]);
    const [lowest, highest] = [Math.min(...heights), Math.max(...heights)].map((z) => heightText(surface, z));
    setText('result-title', `${brief(length, surface.lengthUnit, 4)} long, lowest ${lowest}, highest ${highest}`);
    drawn = drawChart(chart, surface, section, kinds);
    showStation(station);
  };

  const showStation = (now: number | undefined): void => {
    const { surface, look } = viewer;
    if (!section || !drawn) return;
    const { stations, corners, used, rejected, width } = section;
    station = now === undefined ? now : Math.min(Math.max(now, 0), stations.length - 1);
    const at = station === undefined ? undefined : stations[station];
    drawn.mark(at?.distance);
    if (!at) {
      spot.remove();
      const counts = [
        look.used && counted(used.points.length, 'point'),
        look.rejected && `${rejected.points.length.toLocaleString('en')} rejected`,
      ];
      const near = counts.filter(Boolean).join(' and ');
      const thinned = used.isThinned || rejected.isThinned ? ', thinned' : '';
      const notes = [
        surface.preview && 'The fit is not finished.',
        near && `${near} within ${Number((width / 2).toPrecision(3))} ${surface.lengthUnit}`.trim() + `${thinned}.`,
        surface.hasUncertainty && 'The band is 1.96 times the uncertainty.',
      ];
      return setText('result-note', notes.filter(Boolean).join(' '));
    }
    const leg = Math.min(
      corners.findLastIndex((start) => start <= at.distance),
      drawing.corners.length - 2,
    );
    const share = (at.distance - corners[leg]) / (corners[leg + 1] - corners[leg]) || 0;
    const [from, to] = drawing.corners.slice(leg);
    spot.setLngLat(from.map((start, axis) => start + share * (to[axis] - start)) as LonLat).addTo(viewer.map);
    const height = at.z === null ? 'off the surface' : heightText(surface, at.z);
    setText(
      'result-note',
      `At ${formatted(at.distance, corners.at(-1)! / 1000, surface.lengthUnit)}: ${height}, at ${placeText(surface, at.x, at.y)}`,
    );
  };

  const ask = latestOnly<Section>((answer) => {
    section = answer;
    show();
  });
  const update = (): void => {
    const width = numberIn('width');
    const query = { path: drawing.path, width: width && width > 0 ? width : undefined };
    section = undefined;
    ask(
      drawing.tool === 'line' && drawing.corners.length > 1
        ? urlFor(viewer.surface, 'viewer/section', query)
        : undefined,
    );
    show();
  };

  drawing.onChange(update);
  whenChanged(['width'], update);
  viewer.on(['surface'], update);
  viewer.on(['look'], show);
  new ResizeObserver(show).observe(chart);
  chart.addEventListener('pointermove', ({ clientX }) => {
    if (drawn)
      showStation(
        Math.round(drawn.shareAt(clientX - chart.getBoundingClientRect().left) * (section!.stations.length - 1)),
      );
  });
  for (const event of ['pointerleave', 'blur']) chart.addEventListener(event, () => showStation(undefined));
  chart.addEventListener('keydown', ({ key, shiftKey }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step) showStation(station === undefined ? 0 : station + step * (shiftKey ? 20 : 2));
  });
  element('save-profile').addEventListener('click', () =>
    download('profile.csv', 'text/csv', asCsv(['distance', 'x', 'y', 'z', 'uncertainty'], section!.stations)),
  );
  element('save-points').addEventListener('click', () => {
    const rows = KINDS.flatMap((kind) => section![kind].points.map((point) => ({ ...point, kind })));
    download(
      'profile-points.csv',
      'text/csv',
      asCsv(['distance', 'offset', 'x', 'y', 'z', 'residual', 'count', 'kind'], rows),
    );
  });
}
