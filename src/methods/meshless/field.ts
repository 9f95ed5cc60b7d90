import { countOf } from '../../geometry/points.js';
import type { BlockSource, Field } from '../method.js';
import { compositeField } from './composite.js';
import { LagrangeTerm } from './lagrange.js';
import type { Layers } from './layer.js';
import { coveredBounds, type MeshlessModel } from './model.js';
import { MovingTerm, ProjectorTerm } from './moving.js';
import { PatchTerm } from './patches.js';
import { sparseTerm } from './sparse.js';
import type { Term } from './work.js';
import { bumpsOf } from './twins.js';
import { wholeTerm } from './whole.js';

function mainTerm(layers: Layers): Term {
  const { solver, layers: stored } = layers.model;
  if (solver === 'whole') return wholeTerm(layers);
  if (solver === 'patches') return new PatchTerm(layers);
  if (solver === 'sparse') return sparseTerm(layers);
  if (stored.discs) return new LagrangeTerm(layers);
  return stored.nodal ? new ProjectorTerm(layers) : new MovingTerm(layers);
}

/** The method's own surface, with the bumps of its twins once it has them. */
export function surfaceOf(layers: Layers): Term {
  const [west, south, east, north] = coveredBounds(layers.model);
  const bumps = bumpsOf(layers);
  let main: Term | undefined;
  return {
    addTo(out, x, y, level, withSlopes) {
      const innerX = x > west ? Math.min(x, east) : west;
      const innerY = y > south ? Math.min(y, north) : south;
      (main ??= mainTerm(layers)).addTo(out, innerX, innerY, level, withSlopes);
      bumps.addTo(out, innerX, innerY, level, withSlopes);
      if (innerX !== x) out[1] = 0;
      if (innerY !== y) out[2] = 0;
    },
  };
}

export function fieldOf(model: MeshlessModel, blocks: BlockSource): Field {
  if (model.composite) return compositeField({ model, blocks });
  const surface = surfaceOf({ model, blocks });
  const out = new Float64Array(4);
  return {
    evaluate(places, level, heights, slopes) {
      const { values, stride } = places;
      const shown = Math.min(level, model.topLevel);
      for (let i = 0, count = countOf(places); i < count; i++) {
        out[0] = out[1] = out[2] = 0;
        surface.addTo(out, values[i * stride], values[i * stride + 1], shown, slopes !== undefined);
        heights[i] = out[0];
        if (!slopes) continue;
        slopes[2 * i] = out[1];
        slopes[2 * i + 1] = out[2];
      }
    },
  };
}
