// A reprojection as plain data, which any thread can carry out. `reprojection.ts` plans one, and `mover.ts` applies it.

export interface MoveEnd {
  definition: string;
  isGeographic: boolean;
  /** For degrees, along a meridian. */
  metresPerUnit: number;
  /** To WGS 84, as PROJ's +towgs84. Absent at both ends if there is no shift. */
  helmert?: number[];
}

export interface Move {
  zFactor: number;
  /** Absent if x and y stay as they are. */
  places?: {
    ends: [from: MoveEnd, to: MoveEnd];
    /** Longitudes come out within half a turn of this, so that they do not jump within a survey. */
    longitude: number;
    /** There are likely to be many places to a square of the lattice. */
    isCompact: boolean;
  };
}

/** Starts each note of a reprojection. A store keeps them among its warnings. */
export const REPROJECTED = 'Reprojected';

export function notesIn(stored: string[]): { warnings: string[]; reprojections?: string[] } {
  const reprojections = stored.filter((text) => text.startsWith(`${REPROJECTED} `));
  const warnings = stored.filter((text) => !reprojections.includes(text));
  return { warnings, ...(reprojections.length > 0 && { reprojections }) };
}
