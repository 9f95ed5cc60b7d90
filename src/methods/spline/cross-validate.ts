import type { Workspace } from '../../wasm/workspace.js';
import { withFewerTests, type Trial } from '../cross-validation/folds.js';
import { errorsOf, scoredBy } from '../cross-validation/score.js';
import type { ScoredModel } from '../model.js';
import type { SplineModel } from './model.js';
import { untiledSpline } from './operator.js';

const MOST_TESTS = 12_000;

/** Only the cells that hold test points are fitted. */
export function crossValidate(_: Workspace, model: SplineModel, whole: Trial): ScoredModel<SplineModel> {
  // A window that is only a few cells wide has no place far enough from its edge.
  if (model.cell > 2 * whole.coarsestCell)
    return { model, score: Number.MAX_VALUE, scoreError: 1, crossValidation: null };
  const trial = withFewerTests(whole, MOST_TESTS / (model.average ? 2 : 1) / (model.space === 'c1' ? 1 : 3));
  const errors = errorsOf(trial, ({ train, test }, heights) => untiledSpline(model, train).evaluate(test, 0, heights));
  return scoredBy(trial, errors, Number.MIN_VALUE ** 0.25, model);
}
