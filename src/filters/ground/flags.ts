// What is known of a cell's lowest point, beside `FULL`. A full cell that is not ground is an object.
export const GROUND = 2;
/** Ground that the opening had taken for an object. */
export const REGAINED = 4;
/** Regained in the first round, so right beside ground that was never in doubt. */
export const FRINGE = 8;
/** For a verdict that must not take effect until all cells have had theirs. */
export const DOOMED = 16;
export const VISITED = 32;
/** So near its neighbours' plane that it is not tried again. */
export const SETTLED = 64;

export const GROUND_KINDS = GROUND | REGAINED | FRINGE;
