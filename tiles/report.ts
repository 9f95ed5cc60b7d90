// The quality report, and the way to the points that fit worst.
import { brief, placeText, signed } from './format.js';
import { element, listRows, made, setText } from './page.js';
import { latestOnly, urlFor } from './requests.js';
import type { LonLat, Report, Surface } from './scene.js';
import { makeRoom } from './tabs.js';
import type { Viewer } from './viewer.js';

interface Outlier {
  x: number;
  y: number;
  residual: number;
  lonLat: LonLat;
}

function rowsOf({ zUnit, xyUnit, rejected }: Surface, { points, method, cell, spacing, quality }: Report) {
  const { standardError, crossValidation: heldOut, residuals, overshoot } = quality;
  const z = (value: number): string => brief(value, zUnit);
  const beyond = [
    overshoot.above > 0 && `${z(overshoot.above)} above`,
    overshoot.below > 0 && `${z(overshoot.below)} below`,
  ];
  return {
    'Error over the surface': standardError !== undefined && `${z(standardError)} RMS`,
    'Held out, beside points': heldOut ? `${z(heldOut.rms)} RMS` : 'too few points',
    'Held out, in gaps': heldOut?.patchRms != null && `${z(heldOut.patchRms)} RMS`,
    Residuals: `${z(residuals.rms)} RMS`,
    'Their mean': signed(residuals.mean, zUnit, 2),
    Overshoot: beyond.filter(Boolean).join(', ') || 'none',
    'Points used': `${points.used.toLocaleString('en')} of ${points.read.toLocaleString('en')}`,
    Rejected: rejected > 0 && rejected.toLocaleString('en'),
    Spacing: brief(spacing, xyUnit),
    Method: `${method}, cell ${brief(cell, xyUnit)}`,
  };
}

export function connectReport(viewer: Viewer): void {
  let listed: string | undefined;
  const ask = latestOnly<Outlier[]>((worst) => {
    const { surface } = viewer;
    const items = worst.map(({ x, y, residual, lonLat }) => {
      const button = made(
        'button',
        made('b', signed(residual, surface.zUnit)),
        ' ',
        made('span', placeText(surface, x, y)),
      );
      button.addEventListener('click', () => {
        makeRoom();
        viewer.visit(lonLat);
      });
      return made('li', button);
    });
    element('worst').replaceChildren(...items);
    setText(
      'worst-hint',
      worst.length > 0 ? "A residual is a point's z less the surface." : 'The surface goes through every point.',
    );
  });
  // The search reads all the points, so it waits until someone looks.
  const listWorst = (): void => {
    const { surface } = viewer;
    if (element('inspect').hidden || surface.preview || listed === surface.version) return;
    listed = surface.version;
    setText('worst-hint', 'Searching the points…');
    ask(urlFor(surface, 'viewer/worst'));
  };
  element('inspect-tab').addEventListener('click', listWorst);
  viewer.on(['surface'], () => {
    const { surface } = viewer;
    const { report, base, rejected } = surface;
    element('rejected-switch').hidden = rejected === 0;
    listRows('report', report ? rowsOf(surface, report) : {});
    const notes = report
      ? [base === null ? [] : 'These are of the surface itself, not of its base.', report.warnings]
      : ['It is known when the fit is finished.'];
    setText('report-notes', notes.flat().join(' '));
    element('worst').replaceChildren();
    setText('worst-hint', '');
    listed = undefined;
    ask();
    listWorst();
  });
}
