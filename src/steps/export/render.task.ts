import type { Place } from '../../core/points.js';
import { probe, type Probed } from '../../surface/probe.js';
import { openSource, type SurfaceSource } from '../../surface/source.js';
import type { Surface } from '../../surface/surface.js';
import { WRITERS } from '../../writers/index.js';
import { packs } from '../task-files.js';

/** Work on one part of a finished surface. */
export interface SurfaceTask<Part> {
  source: SurfaceSource;
  part: Part;
}

let open: Surface | undefined;

function surfaceOf(source: SurfaceSource): Surface {
  if (open?.facts.id !== source.job.id) {
    open?.close();
    // The thread may have just fitted this surface, and needs none of that job's files now.
    packs.close();
    open = openSource(source);
  }
  return open;
}

export async function renderPart({
  source,
  writer,
  part,
}: SurfaceTask<unknown> & { writer: string }): Promise<unknown> {
  const { render } = (await WRITERS[writer].load()).writer;
  return render!(surfaceOf(source), part);
}

export function probes({ source, part }: SurfaceTask<Place[]>): Probed[] {
  return probe(surfaceOf(source), part);
}
