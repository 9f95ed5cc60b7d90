import { WASM_BASE64 } from './generated/binary.js';

/** Memory below this is the routines' own. The build checks that their data fits. */
export const FIRST_FREE_BYTE = 2 ** 17;

const PAGE_BYTES = 2 ** 16;
/** Growing a memory costs a full collection and all the optimised code, and untouched pages cost nothing. */
const SPARE_BYTES = 2 ** 22;

let compiled: WebAssembly.Module | undefined;

function bytesOfText(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The exports of index.as.ts, with a memory of their own that has at least `bytes`. */
export function instantiate<Exports>(bytes: number): Exports & { memory: WebAssembly.Memory } {
  compiled ??= new WebAssembly.Module(bytesOfText(atob(WASM_BASE64)));
  const memory = new WebAssembly.Memory({ initial: Math.ceil((bytes + SPARE_BYTES) / PAGE_BYTES) });
  return { ...(new WebAssembly.Instance(compiled, { env: { memory } }).exports as Exports), memory };
}
