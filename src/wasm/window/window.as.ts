// The square of cells that the routines are working on, and where its tables lie in memory.

export let side: i32 = 0;
export let westCell: f64 = 0;
export let southCell: f64 = 0;
export let cellsPerX: f64 = 0;
export let cellsPerY: f64 = 0;

let end: usize = 0;

export function placeWindow(west: f64, south: f64, cells: i32, perX: f64, perY: f64, tablesAt: usize): void {
  westCell = west;
  southCell = south;
  side = cells;
  cellsPerX = perX;
  cellsPerY = perY;
  end = tablesAt;
}

/** Takes the next `bytes` of memory, which hold rubbish. The system backs a page only once it is touched. */
export function reserve(bytes: usize): usize {
  const start = (end + 4095) & ~4095;
  end = start + bytes;
  const missingPages = i32(end >> 16) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  return start;
}
