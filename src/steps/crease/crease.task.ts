import { fitBanks } from '../../constraints/lines/banks.js';
import { indexedBanks } from '../../constraints/lines/crease.js';
import { shoreLevel, type WaterBody } from '../../constraints/water.js';
import type { Bounds } from '../../core/bounds.js';
import type { Model } from '../../methods/model.js';
import { Neighbours } from '../../spatial/neighbours.js';
import type { JobFolders } from '../../store/layout.js';
import { banksName, writeDoubles } from '../../store/shaping.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { fittedOf, spillOf } from '../task-files.js';

interface NearPoints {
  folders: JobFolders;
  /** Of all the points. */
  bounds: Bounds;
}

export function shoreLevels({ folders, bounds, bodies }: NearPoints & { bodies: WaterBody[] }): { levels: number[] } {
  return withWorkspace((workspace) => {
    const neighbours = new Neighbours(spillOf(workspace, folders).points, bounds);
    return { levels: bodies.map((body) => shoreLevel(body, neighbours)) };
  });
}

interface BanksTask extends NearPoints {
  model: Model;
  spacing: number;
  number: number;
  /** The segments to fit, and all those near them. */
  own: Float64Array;
  near: Float64Array;
}

/** Writes one file of banks, and gives the bounds of what they reach. */
export async function banks({
  folders,
  bounds,
  model,
  spacing,
  number,
  own,
  near,
}: BanksTask): Promise<{ reach: Bounds }> {
  const rows = withWorkspace((workspace) => {
    const neighbours = new Neighbours(spillOf(workspace, folders).points, bounds);
    return fitBanks(own, near, neighbours, fittedOf(folders, model).field(), spacing);
  });
  await writeDoubles(folders, banksName(number), [rows]);
  const { minX, minY, maxX, maxY } = indexedBanks(rows).index;
  return { reach: [minX, minY, maxX, maxY] };
}
