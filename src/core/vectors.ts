export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}

export function largestSize(vector: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < vector.length; i++) if (Math.abs(vector[i]) > largest) largest = Math.abs(vector[i]);
  return largest;
}

/** The array itself if it holds `length` numbers, or else a longer copy. */
export function withCapacity<Numbers extends Float64Array | Int32Array>(array: Numbers, length: number): Numbers {
  if (array.length >= length) return array;
  const longer = new (array.constructor as new (length: number) => Numbers)(Math.ceil(1.5 * length));
  longer.set(array);
  return longer;
}

const SLAB = 2048;
let slab = new ArrayBuffer(0);
let used = SLAB;

/** Zeros. Short ones share a buffer, as a buffer each would cost more than the sums that they hold. */
export function shortVector(length: number): Float64Array {
  if (length > SLAB / 4) return new Float64Array(length);
  if (used + length > SLAB) [slab, used] = [new ArrayBuffer(8 * SLAB), 0];
  used += length;
  return new Float64Array(slab, 8 * (used - length), length);
}
