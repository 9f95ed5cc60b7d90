// What the formats of vector features have in common. Points and shapes are both read through it.
import { refuse } from '../../core/errors.js';
import { excerpt, listed } from '../../core/words.js';
import type { CutPiece, InputFile, Piece } from '../reader.js';
import type { StatedCrs } from '../sidecars.js';

/** An attribute of the features. */
export interface Field {
  name: string;
  /** Otherwise it is text, which may still spell numbers. */
  isNumeric: boolean;
}

export type Value = number | string | null;

/** x, y and z in turn. z is NaN where there is none. */
export type Path = number[];

/** Takes features. Each starts with `feature`, and has any number of parts. */
export interface FeatureSink {
  /** With its value of the field that was asked for. */
  feature(value: Value): void;
  point(x: number, y: number, z: number): void;
  line(path: Path): void;
  /** An outer ring and its holes, or if `areLoose`, rings that have yet to be sorted into those. */
  polygon(rings: Path[], areLoose?: boolean): void;
  /** For a feature, or a part of one, that cannot be used. */
  skip(reason: 'deleted' | 'curve'): void;
}

export interface Layer<P extends Piece = Piece> extends StatedCrs {
  /** The file is in its format's default CRS, WGS 84, by which many writers mean nothing. `crs` is there if it says so. */
  impliesWgs84?: boolean;
  fields: Field[];
  /** `field` counts from 0. */
  pieces(field?: number): AsyncIterable<CutPiece<P>> | Iterable<CutPiece<P>>;
}

export interface LayerChoice {
  name?: string;
  wants: 'points' | 'lines' | 'polygons';
}

export interface FeatureFormat<P extends Piece = Piece> {
  open(file: InputFile, choice: LayerChoice): Promise<Layer<P>>;
  /** `content` is the piece's, if it has not been given a path. */
  load(piece: P, content?: Uint8Array): Promise<(sink: FeatureSink) => void>;
}

/** The layer that is named, or else the only one that `suits`. */
export function chooseLayer<Named extends { name: string }>(
  file: string,
  layers: Named[],
  { name, wants }: LayerChoice,
  suits: (layer: Named) => boolean = () => true,
  noun = 'layer',
): Named {
  const namesOf = (some: Named[]): string =>
    listed(
      some.map((layer) => `"${excerpt(layer.name)}"`),
      20,
    );
  if (name !== undefined) {
    const named =
      layers.find((layer) => layer.name === name) ??
      layers.find((layer) => layer.name.toLowerCase() === name.toLowerCase());
    return named ?? refuse(`${file}: it has no ${noun} "${excerpt(name)}". Its ${noun}s are ${namesOf(layers)}.`);
  }
  const suited = layers.filter(suits);
  if (suited.length <= 1) return suited[0] ?? layers[0];
  const remedy = wants === 'points' ? 'with --layer-name' : `after a #, as in ${file}#${excerpt(suited[0].name)}`;
  refuse(`${file}: several ${noun}s could hold the ${wants}: ${namesOf(suited)}. Choose one ${remedy}.`);
}
