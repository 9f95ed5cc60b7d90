import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { crc32 } from 'node:zlib';
import { longerSide } from '../core/bounds.js';
import { groundScale } from '../crs/crs.js';
import { flatteringExaggeration, reliefOf } from '../surface/symbology.js';
import { VIEWER_FOLDER } from '../system/installation.js';
import type { Served } from './source.js';

const TYPES: Record<string, string | undefined> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
};

export interface ViewerFile {
  bytes: Uint8Array;
  type: string;
  tag: string;
}

/** Requests only pick from this list, so no path from outside ever reaches the disk. */
export function loadViewer(): Map<string, ViewerFile> {
  return new Map(
    readdirSync(VIEWER_FOLDER).flatMap((name) => {
      const type = TYPES[extname(name)];
      if (!type) return [];
      const bytes = readFileSync(new URL(name, VIEWER_FOLDER));
      return [[name, { bytes, type, tag: crc32(bytes).toString(36) }]];
    }),
  );
}

export function warningsOf({ facts, frame }: Served): string[] {
  return [...frame.placement.warnings, ...facts.slopeWarnings];
}

/** What the viewer needs to set itself up. See `Scene` in tiles/scene.ts. */
export function sceneOf(name: string, served: Served) {
  const { facts, frame } = served;
  const { crs, zRange, extent: bounds, points } = facts;
  const { isLocal, metresPerUnit } = frame.placement;
  const unitOf = (metres: number): string => (metres === 1 ? 'm' : Math.abs(metres - 0.3048) < 1e-5 ? 'ft' : '');
  const run = Math.abs(groundScale(crs, 0)[1]);
  // In 3D the relief should be a modest share of the width, unless that makes the usual slopes into cliffs.
  const lift = Math.min(4 * flatteringExaggeration(facts), (0.12 * longerSide(bounds) * run) / reliefOf(facts) || 1);
  return {
    name,
    points,
    crs: crs?.name ?? null,
    isLocal,
    bounds: frame.bounds,
    zRange,
    zUnit: crs ? unitOf(Math.abs(crs.metresPerZ)) : '',
    xyUnit: crs ? (crs.geographic ? '°' : unitOf(crs.metresPerUnit)) : '',
    spacing: facts.spacing,
    detailZoom: frame.zoomFor(facts.cell),
    mapMetresPerZ: metresPerUnit / run,
    shading: flatteringExaggeration(facts),
    lift,
    hasUncertainty: facts.quality.standardError !== undefined,
    warnings: warningsOf(served),
  };
}
