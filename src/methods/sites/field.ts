import { countOf } from '../../core/points.js';
import type { BlockSource, Field } from '../model.js';
import { compositeField } from './composite.js';
import { coveredBounds, type SiteModel } from './model.js';
import type { Stacks } from './stack.js';
import { bumpsOf } from './twins.js';
import type { Term } from './work.js';

/** The method's own surface, with the bumps of its twins once it has them. */
export function withBumps(stacks: Stacks, mainTerm: (stacks: Stacks) => Term): Term {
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

export function siteField(model: SiteModel, blocks: BlockSource, mainTerm: (stacks: Stacks) => Term): Field {
  if (model.composite) return compositeField({ model, blocks });
  const surface = withBumps({ model, blocks }, mainTerm);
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
