import { TilefitError } from '../core/errors.js';
import { readAt } from '../system/files.js';
import type { Span } from './reader.js';

/** Fills `into` from the open file of a span. */
export function readExactly(file: number, span: Span, into: Uint8Array, position: number): void {
  const filled = readAt(file, into, position);
  if (filled < into.length) {
    throw new TilefitError(
      'system',
      `${span.name}: the file got shorter while it was being read. Restore it and run the same command again.`,
    );
  }
}
