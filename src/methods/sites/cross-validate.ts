import type { PointSource } from '../../core/points.js';
import { croppedToDiscs } from '../cross-validation/crop.js';
import {
  crossValidation,
  errorsOf,
  scoreErrorOf,
  scoreOf,
  withFewerFolds,
  type Trial,
} from '../cross-validation/folds.js';
import { newNotes, outcomeOf, type BlockSource, type Field, type ScoredModel, type TileOutcome } from '../method.js';
import { fieldOf } from './field.js';
import type { SiteModel } from './model.js';
import { passesOf } from './passes.js';
import { toleranceOf } from './sparse.js';
import { runStep } from './steps.js';

const TILE_CELLS = 128;

export function crossValidate(model: SiteModel, whole: Trial): ScoredModel<SiteModel> {
  const trial = croppedToDiscs(withFewerFolds(whole));
  const errors = errorsOf(trial, ({ train, test }, heights) => fitInMemory(model, train).evaluate(test, 0, heights));
  return {
    model,
    score: scoreOf(trial, errors, toleranceOf(model)),
    scoreError: scoreErrorOf(trial, errors),
    crossValidation: crossValidation(trial, errors),
  };
}

/** The same passes as a job runs, with their records in a map. */
export function fitInMemory(candidate: SiteModel, points: PointSource, tileCells = TILE_CELLS): Field {
  const stacks = new Map<string | undefined, Map<string, Uint8Array>>();
  const blocks: BlockSource = (level, column, row, stack) => stacks.get(stack)?.get(`${level},${column},${row}`);
  const course = passesOf(candidate, tileCells);
  let outcomes: TileOutcome[][] = [];
  for (;;) {
    const next = course.next(outcomes);
    if (next.done) return fieldOf(next.value, blocks);
    const { model, passes } = next.value;
    outcomes = passes.map(({ tiles, ...pass }) => {
      const { stack, level, cells, replaces } = pass;
      const records = stacks.get(stack) ?? new Map<string, Uint8Array>();
      stacks.set(stack, records);
      const results = tiles.map(([column, row]) => {
        const [tile, notes] = [{ level, cells, column, row }, newNotes()];
        const made = [...runStep({ model, pass, tile, points, blocks, notes })];
        for (const block of made) records.set(`${level},${block.column},${block.row}`, block.record);
        return outcomeOf(tile, made.length, notes);
      });
      stacks.delete(replaces);
      return results;
    });
  }
}
