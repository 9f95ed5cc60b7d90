import type { Crop, Outside } from '../crop.js';
import type { Piece } from '../reader.js';
import type { Chunk } from './chunk-table.js';
import type { ClassChoice } from './classes.js';
import type { LasHeader } from './header.js';

export interface LasPiece
  extends Piece, Pick<LasHeader, 'pointFormat' | 'recordLength' | 'scale' | 'offset' | 'claimed'> {
  /** Absent: ground, or if there is none, all but noise. */
  classes?: ClassChoice;
  returns?: 'first' | 'last';
  dropOverlap?: boolean;
  crop?: Crop;
  /** The points that it stands for, if they lie outside the crop and need not be read. */
  unread?: Outside;
  /** Present if compressed. */
  chunks?: Chunk[];
}
