import { countOf } from '../../core/points.js';
import { LagrangeTerm } from '../lagrange/discs.js';
import type { BlockSource, Field } from '../method.js';
import { MovingTerm, ProjectorTerm } from '../mls/moving.js';
import { PatchTerm } from '../rbf/patches.js';
import { compositeField } from './composite.js';
import { coveredBounds, type SiteModel } from './model.js';
import { sparseTerm } from './sparse.js';
import type { Stacks } from './stack.js';
import { bumpsOf } from './twins.js';
import { wholeTerm } from './whole.js';
import type { Term } from './work.js';

function mainTerm(stacks: Stacks): Term {
  const { solver, stacks: stored } = stacks.model;
  if (solver === 'whole') return wholeTerm(stacks);
  if (solver === 'patches') return new PatchTerm(stacks);
  if (solver === 'sparse') return sparseTerm(stacks);
  if (stored.discs) return new LagrangeTerm(stacks);
  return stored.nodal ? new ProjectorTerm(stacks) : new MovingTerm(stacks);
}

/** The method's own surface, with the bumps of its twins once it has them. */
export function surfaceOf(stacks: Stacks): Term {
  const [west, south, east, north] = coveredBounds(stacks.model);
  const bumps = bumpsOf(stacks);
  let main: Term | undefined;
  return {
    addTo(out, x, y, level, withSlopes) {
      const innerX = x > west ? Math.min(x, east) : west;
      const innerY = y > south ? Math.min(y, north) : south;
      (main ??= mainTerm(stacks)).addTo(out, innerX, innerY, level, withSlopes);
      bumps.addTo(out, innerX, innerY, level, withSlopes);
      if (innerX !== x) out[1] = 0;
      if (innerY !== y) out[2] = 0;
    },
  };
}

export function fieldOf(model: SiteModel, blocks: BlockSource): Field {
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
