// What the controls ask for, as far as the surface allows it.
import { input, numberIn } from './page.js';
import type { Surface } from './scene.js';

const POINT_LAYERS = ['density', 'distance', 'residual', 'uncertainty'];

export interface Look {
  layer: string;
  colouring: { ramp?: string; min?: number; max?: number };
  isShaded: boolean;
  contours?: { interval?: number };
  /** The true exaggeration, in 3D. */
  lift?: number;
  used: boolean;
  rejected: boolean;
  /** Of the surface, over a basemap. */
  opacity?: number;
  faults: { range?: string; interval?: string };
}

export function hasLayer({ preview, hasUncertainty }: Surface, layer: string): boolean {
  return !POINT_LAYERS.includes(layer) || (!preview && (layer !== 'uncertainty' || hasUncertainty));
}

export const liftOf = ({ lift }: Surface): number =>
  Number((lift * 2 ** input('exaggeration').valueAsNumber).toPrecision(2));

export function lookAt(surface: Surface): Look {
  const isOn = (id: string): boolean => input(id).checked;
  // A sketch is too rough for contours or 3D, and is on screen much sooner without them.
  const isFlat = surface.preview?.isSketch;
  const isAsked = hasLayer(surface, input('layer').value);
  const layer = isAsked ? input('layer').value : 'relief';
  const own = isAsked ? surface.ranges[layer] : undefined;
  const [low, high, interval] = ['min', 'max', 'interval'].map(numberIn);
  const [min, max] = own && (low ?? high) !== undefined ? [low ?? own[0], high ?? own[1]] : [];
  const isBackward = min !== undefined && Number(min.toPrecision(9)) >= Number(max!.toPrecision(9));
  const isTooFine = interval !== undefined && !(interval > 0 && interval >= surface.leastInterval);
  return {
    layer,
    colouring: { ramp: (own && input('ramp').value) || undefined, ...(!isBackward && { min, max }) },
    isShaded: isOn('shading'),
    contours: isOn('contours') && !isFlat ? { interval: isTooFine ? undefined : interval } : undefined,
    lift: isOn('terrain') && !isFlat ? liftOf(surface) : undefined,
    used: isOn('used') && !surface.preview,
    rejected: isOn('rejected') && surface.rejected > 0,
    opacity: surface.basemap && isOn('basemap') ? input('opacity').valueAsNumber : undefined,
    faults: {
      range: isBackward ? 'The lowest must be below the highest.' : undefined,
      interval: isTooFine ? `Use an interval of at least ${surface.leastInterval || 0.001}.` : undefined,
    },
  };
}
