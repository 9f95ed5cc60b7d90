// What the store is, and how far a fit of it has come.
import { brief, counted } from './format.js';
import { element, setText } from './page.js';
import type { Scene, Surface } from './scene.js';

const PHASES: Record<string, string | undefined> = {
  read: 'Reading',
  rough: 'Sketching',
  clean: 'Filtering',
  tune: 'Tuning',
  bin: 'Binning',
  fit: 'Fitting',
  assess: 'Assessing',
};

/** `shown` is the surface on the map, which may be a stage behind the scene's. */
export function showHeading({ name, fitting }: Scene, shown: Surface | undefined): void {
  document.title = `${name} · tilefit`;
  setText('name', shown?.base == null ? name : `${name} − ${shown.base}`);
  setText('facts', shown ? `${counted(shown.points, 'point')} · ${shown.crs ?? 'no CRS, shown on a local grid'}` : '');
  setText('warnings', shown?.warnings.join(' ') ?? '');
  element('panels').inert = !shown;
  element('waiting').hidden = !!shown;
  setText('waiting', fitting ? 'The survey shows once its points have been read.' : 'Waiting for a fit to start.');
  element('fitting').hidden = !fitting;
  if (!fitting) return;
  const { phase, done, total } = fitting.progress;
  const bar = element<HTMLProgressElement>('progress');
  if (total || fitting.isStopped) bar.value = total ? done / total : 0;
  else bar.removeAttribute('value');
  const doing = `${PHASES[phase] ?? 'Working'}${total ? ` ${Math.floor((100 * done) / total)}%` : ''}`;
  setText('phase', fitting.isStopped ? `Stopped at ${doing.toLowerCase()}.` : `${doing}.`);
  setText(
    'stage',
    [shown && stageOf(shown), fitting.isStopped && 'Run the same fit again to resume.'].filter(Boolean).join(' '),
  );
}

function stageOf({ preview, xyUnit }: Surface): string {
  if (!preview) return 'This is the surface that it will replace.';
  return preview.isSketch
    ? 'A flat sketch, from a sample of the points.'
    : `Cells of ${brief(preview.cell, xyUnit, 2)} so far.`;
}
