import { significant } from '../../core/statistics.js';
import { descend, remembering } from '../cross-validation/search.js';
import type { LayeredMethod, ScoredModel } from '../method.js';
import { checkShared, CHOICES } from './choices.js';
import { crossValidate } from './cross-validate.js';
import { fieldOf } from './field.js';
import { baseModel, topCells, type SiteModel } from './model.js';
import { passesOf, sweepsOf } from './passes.js';
import { runStep } from './steps.js';

/** For `mls`, the neighbours are the smoothing. These times the usual number are tried, from the second. */
const NEIGHBOUR_FACTORS = [0.5, 1, 2, 4];
const FEWEST_TO_TUNE = 100;

type Validate = (candidate: SiteModel) => Promise<ScoredModel<SiteModel>>;

async function tuneNeighbours(usual: SiteModel, validate: Validate): Promise<ScoredModel<SiteModel>> {
  const scoredWith = remembering(validate);
  const withFactor = (i: number): SiteModel => ({ ...usual, neighbours: NEIGHBOUR_FACTORS[i] * usual.neighbours! });
  const scoreOf = async (i: number) => (await scoredWith({ ...withFactor(i), composite: undefined })).score;
  return scoredWith(withFactor(await descend(NEIGHBOUR_FACTORS.length, 1, scoreOf)));
}

function meshless(name: string): LayeredMethod<SiteModel> {
  const choices = CHOICES[name];
  return {
    options: [...choices.options, 'composite', 'cell'],
    checkOptions(options) {
      checkShared(options);
      choices.check(options);
    },
    readsBinMeans: false,
    async tune(stats, options, validate) {
      const base = baseModel(name, stats, options);
      const model = { ...base, ...choices.settle(base, options, stats) };
      const isOpen = name === 'mls' && !options.neighbours && !options.radius && !options.interpolate;
      if (isOpen && stats.count >= FEWEST_TO_TUNE) return tuneNeighbours(model, validate);
      return { model, score: 0, scoreError: 1, crossValidation: null, isUntried: true };
    },
    crossValidate,
    extent: (model) => ({ cells: topCells(model) }),
    passes: passesOf,
    sweeps: sweepsOf,
    runPass: runStep,
    field: fieldOf,
    settings(model) {
      const { radius, neighbours, smoothing, solver } = model;
      const shown = {
        ...model,
        radius: radius && significant(radius),
        neighbours: solver === 'sparse' ? undefined : neighbours,
        smoothing: smoothing || undefined,
      };
      const names = [...choices.options, 'composite' as const].filter((option) => shown[option] !== undefined);
      return Object.fromEntries(names.map((option) => [option, shown[option]]));
    },
    findings: ({ solver, steps }) => {
      if (name === 'rbf') return { solver };
      return steps ? { steps } : {};
    },
  };
}

/** The methods of Lancaster and Salkauskas, Schaback, and Floater and Iske. See docs/meshless.md. */
export const MESHLESS = Object.keys(CHOICES).map((name) => [name, meshless(name)] as const);
