// What to tell of a choice among lidar points that may not do what was meant.
import { refuse } from '../../core/errors.js';
import type { ReadOptions } from '../options.js';
import type { Input } from '../reader.js';
import { classChoiceOf, OVERLAP } from './classes.js';

/** Refuses a --drop-overlap that the headers alone show to be idle or contrary. */
export function checkOverlap(inputs: Input[], { dropOverlap, classes }: ReadOptions): void {
  if (!dropOverlap || !Array.isArray(classes)) return;
  if (classes.includes(OVERLAP))
    refuse(`--drop-overlap leaves out class ${OVERLAP}, which --classes asks for. Leave one of them out.`);
  if (inputs.some(({ flagsOverlap }) => flagsOverlap)) return;
  refuse(
    `--drop-overlap has no effect, as --classes leaves out class ${OVERLAP} and no input has an overlap flag. Leave it out.`,
  );
}

/** `skipped` is the rows by reason, and `hasGround` tells of the lidar points that were left to choose among. */
export function lidarWarnings(options: ReadOptions, skipped: Record<string, number>, hasGround?: boolean): string[] {
  const { returns, dropOverlap } = options;
  const isDefault = classChoiceOf(options) === undefined;
  return [
    isDefault &&
      hasGround === false &&
      'No point is classed as ground, so trees and buildings are fitted too. Add --ground to find the bare earth, or --top for the highest surface.',
    isDefault &&
      hasGround &&
      returns === 'first' &&
      '--returns first chose among the ground points only. For trees and roofs too, add --top or --classes all.',
    returns && !skipped.returns && `--returns left out no point, as each is its pulse's ${returns} or only return.`,
    dropOverlap && !skipped.overlap && '--drop-overlap left out no point, as none is marked as overlap.',
  ].filter((warning) => typeof warning === 'string');
}
