import { union } from '../../geometry/bounds.js';
import { Neighbours } from '../../geometry/neighbours.js';
import { CellCache } from '../../spline/cells.js';
import { NUMBERS_A_CELL } from '../../spline/spline.js';
import type { Verdict } from '../method.js';
import { crossValidation, doubtOf, errorsOf, scoreOf, withFewerTests, type Trial } from '../trial/folds.js';
import { SplineField } from './field.js';
import { degreeOf, type SplineModel } from './model.js';
import { Operator } from './operator.js';

const MOST_TESTS = 12_000;
const EVERYWHERE = [-Infinity, -Infinity, Infinity, Infinity] as const;

/** Only the cells that hold test points are fitted. */
export function tryOut(model: SplineModel, whole: Trial): Verdict<SplineModel> {
  // A window that is only a few cells wide has no place far enough from its edge.
  if (model.cell > 2 * whole.coarsestCell) return { model, score: Number.MAX_VALUE, doubt: 1, crossValidation: null };
  const trial = withFewerTests(whole, MOST_TESTS / (model.average ? 2 : 1) / (model.space === 'c1' ? 1 : 3));
  const errors = errorsOf(trial, ({ train, trainBuckets, test }, heights) => {
    const neighbours = new Neighbours(train, trainBuckets.map(({ bounds }) => bounds).reduce(union));
    neighbours.focus([...EVERYWHERE]);
    const { numbersOf } = new Operator(model, neighbours, 64, 64);
    new SplineField(model, new CellCache(NUMBERS_A_CELL[degreeOf(model.space)], numbersOf, 64)).evaluate(
      test,
      0,
      heights,
    );
  });
  return {
    model,
    score: scoreOf(trial, errors, Number.MIN_VALUE ** 0.25),
    doubt: doubtOf(trial, errors),
    crossValidation: crossValidation(trial, errors),
  };
}
