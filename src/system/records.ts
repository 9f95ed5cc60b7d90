import { Packr } from 'msgpackr';

// `moreTypes` keeps typed arrays typed. Without `useRecords`, any MessagePack reader can open the files.
const packr = new Packr({ moreTypes: true, useRecords: false });

export function encodeRecord(value: unknown): Buffer {
  return packr.pack(value);
}

export function decodeRecord(bytes: Uint8Array): unknown {
  return packr.unpack(bytes);
}
