import { contains } from '../../core/bounds.js';
import { pointsOf, type Columns, type Points } from '../../core/points.js';
import { DEEPEST_QUADRANT, membership, searchBounds, type Quadrant, type Root } from '../../spatial/quadtree.js';
import type { JobFolders } from '../../store/layout.js';
import type { Workspace } from '../../wasm/workspace.js';
import { spillOf } from '../task-files.js';

/** Work on all the points of one quadrant at once. */
export interface QuadrantTask {
  folders: JobFolders;
  root: Root;
  quadrant: Quadrant;
}

/** The answer for a quadrant with too many points. Its children are then tried. */
export const CROWDED = { isCrowded: true } as const;

export const MOST_POINTS = 330_000;
const MOST_IN_MARGIN = 30_000;

/**
 * The quadrant's points and some within `margin` of its side, in the workspace. A quadrant
 * that cannot be split hands what does not fit to `overflow`, a point at a time.
 */
export function loadQuadrant(
  workspace: Workspace,
  { folders, root, quadrant }: QuadrantTask,
  columns: Columns,
  margin: number,
  overflow: (values: Float64Array, at: number) => void,
): Points | undefined {
  const held = workspace.doubles('points', columns.length * (MOST_POINTS + MOST_IN_MARGIN));
  const holds = membership(root, quadrant);
  const bounds = searchBounds(root, quadrant, margin);
  const canSplit = quadrant[0] < DEEPEST_QUADRANT;
  const counts = { filled: 0, inside: 0, inMargin: 0 };
  spillOf(workspace, folders).points(bounds, ({ values, stride }) => {
    // Locals, which the loop can keep in registers.
    let { filled, inside, inMargin } = counts;
    for (let at = 0; at < values.length; at += stride) {
      if (holds(values[at], values[at + 1])) {
        if (++inside > MOST_POINTS) {
          if (canSplit) break;
          overflow(values, at);
          continue;
        }
      } else if (!contains(bounds, values[at], values[at + 1]) || ++inMargin > MOST_IN_MARGIN) continue;
      held[filled++] = values[at];
      held[filled++] = values[at + 1];
      held[filled++] = values[at + 2];
      for (let k = 3; k < stride; k++) held[filled++] = values[at + k];
    }
    Object.assign(counts, { filled, inside, inMargin });
  });
  return counts.inside > MOST_POINTS && canSplit ? undefined : pointsOf(held.subarray(0, counts.filled), columns);
}
