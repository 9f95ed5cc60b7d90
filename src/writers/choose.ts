// Matches files to writers and flags to files, so that whatever can be refused is refused before any work starts.
import { extname, resolve } from 'node:path';
import { refuse } from '../core/errors.js';
import { flagOf } from '../core/words.js';
import { WRITERS, writersFor } from './index.js';
import type { ExportSettings } from './options.js';
import type { Settings, Writer } from './writer.js';

/** A file to write, with the settings that have an effect on it. */
export interface Target {
  path: string;
  /** Its name in the table of writers. */
  name: string;
  writer: Writer;
  settings: Settings;
  /** The CRS to write it in, if not the surface's own. */
  toCrs?: string;
  /** The store or the height to take away. */
  base?: string | number;
}

/** Each setting goes to the files that can take it, and must have one. */
export async function chooseTargets(paths: readonly string[], { layer, ...others }: ExportSettings): Promise<Target[]> {
  const twice = paths.find((path, i) => paths.slice(0, i).some((earlier) => resolve(earlier) === resolve(path)));
  if (twice) refuse(`${twice} is named twice. Give each export a name of its own.`);
  const given = Object.entries(others).filter(([, value]) => value !== undefined);
  const takes = (writer: Writer, held: string, name: string) => (writer.takes(held) as string[]).includes(name);
  const offers = await Promise.all(paths.map(offersFor));
  const targets = paths.map((path, i): Target => {
    const holder = offers[i].find(({ writer }) => writer.layers.includes(layer!));
    const { name, writer } = holder ?? offers[i][0];
    const held = holder ? layer! : writer.layers[0];
    const taken = given.filter(([setting]) => takes(writer, held, setting));
    return { path, name, writer, settings: { ...Object.fromEntries(taken), layer: held } };
  });
  const [{ path, writer, settings }] = targets;
  if (layer !== undefined && !targets.some((target) => target.settings.layer === layer)) {
    const layers = offers[0].flatMap((each) => each.writer.layers);
    const fault = `${extname(path).toLowerCase()} cannot hold --layer ${layer}`;
    refuse(`${path}: ${fault}. Its layers are ${layers.join(', ')}.`);
  }
  const [idle] = given.find(([name]) => !targets.some((target) => name in target.settings)) ?? [];
  if (!idle) return targets;
  const own = writer.layers.some((each) => takes(writer, each, idle)) ? `--layer ${settings.layer}` : 'this export';
  const subject = targets.length > 1 ? 'these exports' : own;
  refuse(`${paths.join(', ')}: ${flagOf(idle)} has no effect on ${subject}. Leave it out.`);
}

function offersFor(path: string): Promise<Pick<Target, 'name' | 'writer'>[]> {
  const names = writersFor(path);
  if (names.length > 0)
    return Promise.all(names.map(async (name) => ({ name, writer: (await WRITERS[name].load()).writer })));
  const extensions = new Set(Object.values(WRITERS).flatMap((entry) => entry.extensions));
  return refuse(`${path}: the extension chooses the format. Use one of ${[...extensions].join(' ')}.`);
}
