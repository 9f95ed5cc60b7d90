// Lists of entries in a pool of chunks. A list is known by its end, where its next entry goes. That is in its first
// chunk, and the others are full. An empty list ends at 0.
import { reserve } from './window.as';

export const CHUNK_BYTES: usize = 2048;

let pool: usize = 0;
let poolUsed: usize = 0;
let poolEnd: usize = 0;
let freeChunks: usize = 0;
/** For each chunk, the end of the next in its list, or 0. */
let links: usize = 0;

export function openChunks(bytes: usize): void {
  const chunks = bytes / CHUNK_BYTES;
  links = reserve(4 * chunks);
  pool = poolUsed = reserve(CHUNK_BYTES * chunks);
  poolEnd = pool + CHUNK_BYTES * chunks;
  freeChunks = 0;
}

function linkOf(inChunk: usize): usize {
  return links + 4 * ((inChunk - pool) / CHUNK_BYTES);
}

export function hasFreeChunk(): bool {
  return freeChunks != 0 || poolUsed < poolEnd;
}

/** Starts a new chunk for the list that ends at `end`. */
export function newChunk(end: usize): usize {
  let chunk = freeChunks;
  if (chunk != 0) freeChunks = load<usize>(linkOf(chunk));
  else {
    chunk = poolUsed;
    poolUsed += CHUNK_BYTES;
  }
  store<usize>(linkOf(chunk), end);
  return chunk;
}

export function firstChunk(end: usize): usize {
  return (end - 1) & ~(CHUNK_BYTES - 1);
}

/** Frees a list's first chunk, and returns the end of the rest. */
export function dropChunk(end: usize): usize {
  const rest = load<usize>(linkOf(end - 1));
  store<usize>(linkOf(end - 1), freeChunks);
  freeChunks = firstChunk(end);
  return rest;
}

export function chunksIn(end: usize): usize {
  let count: usize = 0;
  for (; end != 0; end = load<usize>(linkOf(end - 1))) count++;
  return count;
}
