import type { Piece } from '../reader.js';
import type { Chunk } from './chunk-table.js';
import type { ClassChoice } from './classes.js';
import type { LasHeader } from './header.js';

export interface LasPiece
  extends Piece, Pick<LasHeader, 'pointFormat' | 'recordLength' | 'scale' | 'offset' | 'claimed'> {
  /** Absent: ground, or if there is none, all but noise. */
  classes?: ClassChoice;
  /** Present if compressed. */
  chunks?: Chunk[];
}
