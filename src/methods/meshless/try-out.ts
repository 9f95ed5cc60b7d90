import type { PointSource } from '../../geometry/points.js';
import { newNotes, outcomeOf, type BlockSource, type Field, type TileOutcome, type Verdict } from '../method.js';
import { croppedToDiscs } from '../trial/crop.js';
import { crossValidation, doubtOf, errorsOf, scoreOf, withFewerFolds, type Trial } from '../trial/folds.js';
import { fieldOf } from './field.js';
import type { MeshlessModel } from './model.js';
import { passesOf } from './passes.js';
import { toleranceOf } from './sparse.js';
import { runStep } from './steps.js';

const TILE_CELLS = 128;

export function tryOut(model: MeshlessModel, whole: Trial): Verdict<MeshlessModel> {
  const trial = croppedToDiscs(withFewerFolds(whole));
  const errors = errorsOf(trial, ({ train, test }, heights) => fitInMemory(model, train).evaluate(test, 0, heights));
  return {
    model,
    score: scoreOf(trial, errors, toleranceOf(model)),
    doubt: doubtOf(trial, errors),
    crossValidation: crossValidation(trial, errors),
  };
}

/** The same passes as a job runs, with their records in a map. */
export function fitInMemory(candidate: MeshlessModel, points: PointSource, tileCells = TILE_CELLS): Field {
  const layers = new Map<string | undefined, Map<string, Uint8Array>>();
  const blocks: BlockSource = (level, column, row, layer) => layers.get(layer)?.get(`${level},${column},${row}`);
  const course = passesOf(candidate, tileCells);
  let outcomes: TileOutcome[][] = [];
  for (;;) {
    const next = course.next(outcomes);
    if (next.done) return fieldOf(next.value, blocks);
    const { model, passes } = next.value;
    outcomes = passes.map(({ tiles, ...pass }) => {
      const { layer, level, cells, replaces } = pass;
      const records = layers.get(layer) ?? new Map<string, Uint8Array>();
      layers.set(layer, records);
      const results = tiles.map(([column, row]) => {
        const [tile, notes] = [{ level, cells, column, row }, newNotes()];
        const made = [...runStep({ model, pass, tile, points, blocks, notes })];
        for (const block of made) records.set(`${level},${block.column},${block.row}`, block.record);
        return outcomeOf(tile, made.length, notes);
      });
      layers.delete(replaces);
      return results;
    });
  }
}
