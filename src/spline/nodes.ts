import { BLOCK_CELLS } from '../geometry/grid.js';

/*
 * A C¹ cubic spline on the four-directional mesh has five free numbers a cell (Davydov and Zeilfelder, eq. 2.5).
 * We keep them at the cell's south-west corner, its node. Derivatives are per cell, not per unit of length.
 *
 *     +-----------+
 *     | \       / |
 *     |   \   /   |
 *     W     X     |        o  VALUE, DX, DY
 *     |   /   \   |        S  SOUTH_DY, the derivative across the south edge at its middle
 *     | /       \ |        W  WEST_DX, the derivative across the west edge at its middle
 *     o-----S-----+
 *
 * Any numbers at all give a C¹ spline, so rounding them cannot open a crease.
 */
export const VALUE = 0;
export const DX = 1;
export const DY = 2;
export const SOUTH_DY = 3;
export const WEST_DX = 4;

/** A block holds the nodes on its north and east edges too, row by row from the south, so it needs no neighbour. */
export const BLOCK_NODES = BLOCK_CELLS + 1;
/** The steps to the next node east and north. */
export const EAST = 5;
export const NORTH = EAST * BLOCK_NODES;
export const BLOCK_LENGTH = NORTH * BLOCK_NODES;
