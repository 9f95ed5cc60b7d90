// Two sites that all but coincide, with heights that differ, would throw any smooth interpolant far off around them. So
// the younger is left out, and then gets a bump of its own, too narrow to reach any other site.
import { cellSize, type Block } from '../../core/grid.js';
import { WENDLAND_C2 } from '../../numerics/rbf/kernels/compact.js';
import { COEFFICIENT, KERNEL_ROW, KernelSum, SUPPORT } from './kernel-sum.js';
import { Stack, type Stacks } from './stack.js';
import { GAP, sitesOf } from './thinning.js';
import { mapRows, type Term, type Work } from './work.js';

export function fitBumps(work: Work, surface: Term): Iterable<Block> {
  const { model, tile } = work;
  const sites = sitesOf(work);
  const out = new Float64Array(4);
  return mapRows(work, sites, KERNEL_ROW, (row) => {
    if (row[GAP] >= model.twinGap) return false;
    const [x, y, z] = row;
    surface.addTo(out.fill(0), x, y, 0, false);
    row[COEFFICIENT] = z - out[0];
    let support = row[GAP] * cellSize(model, tile.level);
    for (let i = sites.gather(x, y, support, -Infinity); i > 0; i--) {
      support = Math.min(support, Math.sqrt(sites.found[i * sites.stride - 2]) || Infinity);
    }
    row[SUPPORT] = support;
    return true;
  });
}

export function bumpsOf(stacks: Stacks): Term {
  return new KernelSum(new Stack(stacks, 'bumps', KERNEL_ROW), WENDLAND_C2, stacks.model.twinGap);
}
