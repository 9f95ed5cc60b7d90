import { BLOCK_CELLS } from '../../core/grid.js';

/*
 * A C¹ cubic spline on the four-directional mesh has five free numbers a cell (Davydov and Zeilfelder, eq. 2.5).
 * We keep them at the cell's south-west corner, its node. They are in the order below, and derivatives are per cell.
 *
 *     +-----------+
 *     | \       / |
 *     |   \   /   |
 *     W     X     |        o  value, dx, dy
 *     |   /   \   |        S  the derivative across the south edge at its middle
 *     | /       \ |        W  the derivative across the west edge at its middle
 *     o-----S-----+
 *
 * Any numbers at all give a C¹ spline, so rounding them cannot open a crease.
 */
export const NODE_NUMBERS = 5;

/** A block holds the nodes on its north and east edges too, row by row from the south, so it needs no neighbour. */
export const BLOCK_LENGTH = NODE_NUMBERS * (BLOCK_CELLS + 1) ** 2;
