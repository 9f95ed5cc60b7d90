// A look at a layer's first features, for what its header does not say or cannot be trusted on.
import { TilefitError } from '../../core/errors.js';
import { crsStatedIn, type StatedCrs } from '../sidecars.js';
import type { FeatureFormat, FeatureSink, Layer, Path } from './layer.js';

const FEATURES = 2000;

/** Stops a reader, which passes on any `TilefitError` as it is. */
class Enough extends TilefitError {}

export class Preview implements FeatureSink {
  features = 0;
  polygons = 0;
  /** The vertices of its points and lines. */
  vertices = 0;
  first: Path | undefined;
  hasZ = false;
  hasRelief = false;
  /** How many vertices of any kind are, and are not, within the range of degrees. */
  readonly #places = { degrees: 0, others: 0 };

  /** A few faulty fixes do not change what the rest are. */
  get fitsDegrees(): boolean {
    return this.#places.others <= this.#places.degrees / 10;
  }

  feature(): void {
    if (this.features++ >= FEATURES && this.vertices + this.polygons > 0) throw new Enough('input', '');
  }

  point(x: number, y: number, z: number): void {
    this.line([x, y, z]);
  }

  line(path: Path): void {
    this.first ??= path;
    this.vertices += path.length / 3;
    this.#see(path);
  }

  polygon(rings: Path[]): void {
    this.polygons++;
    rings.forEach((ring) => this.#see(ring));
  }

  skip(): void {}

  #see(path: Path): void {
    for (let at = 0; at < path.length; at += 3) {
      const isAngle = Math.abs(path[at]) <= 360 && Math.abs(path[at + 1]) <= 360;
      this.#places[isAngle ? 'degrees' : 'others']++;
      this.hasZ ||= !Number.isNaN(path[at + 2]);
      this.hasRelief ||= Boolean(path[at + 2]);
    }
  }
}

/** Reads until `isEnough`, which is asked after each piece, or until the preview has seen enough features. */
export async function previewOf(format: FeatureFormat, layer: Layer, isEnough: (preview: Preview) => boolean) {
  const preview = new Preview();
  for await (const { piece, content } of layer.pieces()) {
    try {
      (await format.load(piece, content))(preview);
    } catch (error) {
      if (!(error instanceof Enough)) throw error;
      preview.features = 0;
      if (isEnough(preview)) break;
    }
  }
  return preview;
}

/** A layer's CRS. WGS 84 is taken as implied only for places that could be in it. */
export async function crsOfLayer(name: string, layer: Layer, { fitsDegrees }: Preview): Promise<StatedCrs> {
  if (!layer.impliesWgs84) return layer;
  if (fitsDegrees) return crsStatedIn('EPSG:4326', name, 'its CRS');
  return { warnings: [`${name}: it should be in WGS 84, but its places are not degrees. Give their CRS with --crs.`] };
}
