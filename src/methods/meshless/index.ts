import { significant } from '../../geometry/statistics.js';
import type { LayeredMethod, Verdict } from '../method.js';
import { descend, remembering } from '../trial/search.js';
import { checkShared, CHOICES } from './choices.js';
import { fieldOf } from './field.js';
import { baseModel, topCells, type MeshlessModel } from './model.js';
import { passesOf, sweepsOf } from './passes.js';
import { runStep } from './steps.js';
import { tryOut } from './try-out.js';

/** For `mls`, the neighbours are the smoothing. These times the usual number are tried, from the second. */
const NEIGHBOUR_FACTORS = [0.5, 1, 2, 4];
const FEWEST_TO_TUNE = 100;

type Ask = (candidate: MeshlessModel) => Promise<Verdict<MeshlessModel>>;

async function tuneNeighbours(usual: MeshlessModel, ask: Ask): Promise<Verdict<MeshlessModel>> {
  const verdictOn = remembering(ask);
  const withFactor = (i: number): MeshlessModel => ({ ...usual, neighbours: NEIGHBOUR_FACTORS[i] * usual.neighbours! });
  const scoreOf = async (i: number) => (await verdictOn({ ...withFactor(i), composite: undefined })).score;
  return verdictOn(withFactor(await descend(NEIGHBOUR_FACTORS.length, 1, scoreOf)));
}

function meshless(name: string): LayeredMethod<MeshlessModel> {
  const choices = CHOICES[name];
  return {
    options: [...choices.options, 'composite', 'cell'],
    checkOptions(options) {
      checkShared(options);
      choices.check(options);
    },
    readsBinMeans: false,
    async tune(census, options, ask) {
      const base = baseModel(name, census, options);
      const model = { ...base, ...choices.settle(base, options, census) };
      const isOpen = name === 'mls' && !options.neighbours && !options.radius && !options.interpolate;
      if (isOpen && census.count >= FEWEST_TO_TUNE) return tuneNeighbours(model, ask);
      return { model, score: 0, doubt: 1, crossValidation: null, isUntried: true };
    },
    tryOut,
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
