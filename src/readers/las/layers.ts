/*
 * A LAZ chunk of point formats 6 to 8 is its first record as it is, a count, the sizes of its layers, and the layers. Each
 * field has a layer to itself, and which fields change from point to point is told in the first. So a chunk can be cut
 * down to format 6 with only the layers that a fit needs. The other fields then decode to nonsense.
 */

export const LEAN_FORMAT = 6;
export const LEAN_RECORD_LENGTH = 30;

/** By format: the length of a record, and its layers. Each extra byte adds one to both. */
const FORMATS: Partial<Record<number, [length: number, layers: number]>> = { 6: [30, 9], 7: [36, 10], 8: [38, 11] };
/** Returns with x and y, z, class, flags, intensity, scan angle, user data, point source, time. */
const IS_KEPT = [true, true, true, true, false, false, false, false, false];

/** Cuts the chunk down in place. Returns false, and leaves it as it was, if it has no layers or they do not add up. */
export function keepNeededLayers(chunk: Uint8Array, pointFormat: number, recordLength: number): boolean {
  const format = FORMATS[pointFormat];
  if (!format) return false;
  const layers = format[1] + recordLength - format[0];
  let from = recordLength + 4 + 4 * layers;
  if (from > chunk.length) return false;
  const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
  const sizes = Array.from({ length: layers }, (_, i) => view.getUint32(recordLength + 4 + 4 * i, true));
  if (sizes.reduce((sum, size) => sum + size, from) !== chunk.length) return false;

  chunk.copyWithin(LEAN_RECORD_LENGTH, recordLength, recordLength + 4);
  let to = LEAN_RECORD_LENGTH + 4 + 4 * IS_KEPT.length;
  IS_KEPT.forEach((isKept, i) => {
    view.setUint32(LEAN_RECORD_LENGTH + 4 + 4 * i, isKept ? sizes[i] : 0, true);
    if (isKept) chunk.copyWithin(to, from, from + sizes[i]);
    to += isKept ? sizes[i] : 0;
    from += sizes[i];
  });
  return true;
}
