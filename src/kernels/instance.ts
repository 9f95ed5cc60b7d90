import { WASM_BASE64 } from './generated/wasm.js';

/** Memory below this is the kernels' own. */
export const FIRST_FREE_BYTE = 2 ** 16;

let compiled: WebAssembly.Module | undefined;

/** The exports of assembly/index.ts, with a memory of their own that has at least `bytes`. */
export function instantiate<Exports>(bytes: number): Exports & { memory: WebAssembly.Memory } {
  compiled ??= new WebAssembly.Module(Uint8Array.from(atob(WASM_BASE64), (character) => character.charCodeAt(0)));
  const exports = new WebAssembly.Instance(compiled).exports as Exports & { memory: WebAssembly.Memory };
  exports.memory.grow(Math.ceil(bytes / 2 ** 16));
  return exports;
}
