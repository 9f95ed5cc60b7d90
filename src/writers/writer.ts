import { dirname } from 'node:path';
import type { Bounds } from '../core/bounds.js';
import { refuse } from '../core/errors.js';
import type { Progress } from '../core/progress.js';
import { grouped, inBytes } from '../core/words.js';
import type { Surface, SurfaceFacts } from '../surface/surface.js';
import { freeBytes, type AtomicFile } from '../system/files.js';
import type { ExportSettings } from './options.js';
import type { Image } from './raster/image.js';

export type Settings = Omit<ExportSettings, 'layer'> & { layer: string };

export interface Written {
  /** What the file holds, in words. */
  summary: string;
  /** For a grid of pixels. `resolution` is the width of one. */
  grid?: { width: number; height: number; resolution: number; bounds: Bounds };
  warnings?: string[];
}

/** A format of export. `write` cuts the file into parts, which are plain data, and has workers `render` them. */
export interface Writer<Part = unknown, Rendered = unknown> {
  /** The first is the default. */
  layers: readonly string[];
  /** The other settings that have an effect on a layer. */
  takes(layer: string): (keyof ExportSettings)[];
  /** Whether every layer of it depends on the units of x, y and z agreeing. */
  showsSlopes?: boolean;
  /** Whether its format decides its CRS. */
  hasOwnCrs?: boolean;
  render?(this: void, surface: Surface, part: Part): Rendered;
  write(work: Export<Part, Rendered>, settings: Settings): Promise<Written>;
}

/** How progress counts an export's parts. */
export interface Measure<Part> extends Pick<Progress, 'total' | 'unit'> {
  sizeOf(part: Part): number;
}

/** What a writer is given. */
export interface Export<Part = unknown, Rendered = unknown> {
  facts: SurfaceFacts;
  file: AtomicFile;
  /** Yields the parts rendered, in order. One that is bytes lasts until the next is asked for. */
  render(parts: Iterable<Part>, measure: Measure<Part>): AsyncIterable<Rendered>;
  /** The surface on this thread, for work too small to share out. The writer closes it. */
  open(): Surface;
}

const pixelsIn = ({ width, height }: Pick<Image, 'width' | 'height'>): number => width * height;

/** Counts progress in the images' pixels. */
export function pixelsOf(images: Image[]) {
  return { total: images.reduce((sum, image) => sum + pixelsIn(image), 0), unit: 'pixels', sizeOf: pixelsIn } as const;
}

/** Refuses an export that would fill the disk, before it starts. */
export function requireSpaceFor({ path }: AtomicFile, image: Image, bytesAPixel: number): void {
  const [needed, free] = [bytesAPixel * pixelsIn(image), freeBytes(dirname(path))];
  if (needed <= free) return;
  const size = `${grouped(image.width)} x ${grouped(image.height)} pixels would take about ${inBytes(needed)}`;
  refuse(`${path}: ${size}, and ${inBytes(free)} is free. Use a larger --resolution or smaller --bounds.`);
}
