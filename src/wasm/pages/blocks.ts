// Reads the pyramid's blocks, whose numbers are in the order of bernstein/nodes.ts.
import { BLOCK_LENGTH, NODE_NUMBERS } from '../../numerics/bernstein/nodes.js';
import { arenaRoutines, AT, bytesIn, doublesIn } from '../arena.js';

interface Routines {
  addHalves(block: number, unit: number, page: number): void;
  addCodedBlock(block: number, unit: number, page: number, planes: number): void;
}

/** How a surface's blocks hold their numbers, which are multiples of `unit`. */
export interface BlockCoding {
  code: 'binary16' | 'golomb';
  unit: number;
}

/** Adds a block's numbers to the page of doubles at an address. */
export function addBlock(record: Uint8Array, { code, unit }: BlockCoding, page: number): void {
  const routines = arenaRoutines<Routines>();
  bytesIn('record').set(record);
  if (code === 'binary16') routines.addHalves(AT.record, unit, page);
  else routines.addCodedBlock(AT.record, unit, page, NODE_NUMBERS);
}

/** A block's numbers. They last until the next call. */
export function decodeBlock(record: Uint8Array, coding: BlockCoding): Float64Array {
  const page = doublesIn('page', BLOCK_LENGTH).fill(0);
  addBlock(record, coding, AT.page);
  return page;
}
