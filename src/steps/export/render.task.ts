import type { Place } from '../../core/points.js';
import { probe, type Probed } from '../../surface/probe.js';
import { idOf, loadSource, type SurfaceSource } from '../../surface/source.js';
import type { Surface } from '../../surface/surface.js';
import { WRITERS } from '../../writers/index.js';
import { packs } from '../task-files.js';

/** Work on one part of a finished surface. */
export interface SurfaceTask<Part> {
  source: SurfaceSource;
  part: Part;
}

let open: Surface | undefined;

export async function surfaceOf(source: SurfaceSource): Promise<Surface> {
  const opener = await loadSource(source);
  if (open?.facts.id !== idOf(source)) {
    open?.close();
    // The thread may have just fitted this surface, and needs none of that job's files now.
    packs.close();
    open = opener();
  }
  return open;
}

export async function renderPart({
  source,
  writer,
  part,
}: SurfaceTask<unknown> & { writer: string }): Promise<unknown> {
  const { render } = (await WRITERS[writer].load()).writer;
  return render!(await surfaceOf(source), part);
}

export async function probes({ source, part }: SurfaceTask<Place[]>): Promise<Probed[]> {
  return probe(await surfaceOf(source), part);
}
