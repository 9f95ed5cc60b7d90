// With --to-crs, settles what CRS each input is in, and the one that they all end in.
import { refuse } from '../core/errors.js';
import { listed } from '../core/words.js';
import { isSameHorizontal } from '../crs/compare.js';
import { withScaledZ, type Crs } from '../crs/crs.js';
import { withHeights } from '../crs/parse.js';
import { targetCrs, withHeightsOf } from '../crs/reprojection.js';
import type { Input } from './reader.js';
import { crsBeside, sidecarOf } from './sidecars.js';

/**
 * Sets each input's `crs` to the one that its points are in as they are read. `given` is `--crs`. Returns the inputs with
 * the CRS that each would end in.
 */
export async function settleSources(inputs: Input[], given: Crs | undefined, toCrs: string, zScale = 1) {
  const target = targetCrs(toCrs);
  for (const input of inputs) {
    // A .prj beside a shapefile is the shapefile's.
    if (input.crs || !input.file || sidecarOf(input.name, '.shp')) continue;
    const { crs, warnings, sidecars = [] } = await crsBeside(input.name);
    input.crs = crs;
    input.warnings.push(...warnings.filter((warning) => !input.warnings.includes(warning)));
    input.file.sidecars = [...new Set([...(input.file.sidecars ?? []), ...sidecars])];
  }
  const bare = inputs.filter(({ crs }) => !crs);
  if (bare.length > 0 && !given) {
    const names = listed(
      bare.map(({ name }) => name),
      3,
    );
    refuse(
      `${names}: --to-crs needs to know the CRS that the points are in. Give it with --crs, or in a .prj beside the file.`,
    );
  }
  const labelled = new Set(!given ? [] : bare.length > 0 ? bare : inputs);
  for (const input of inputs) {
    const own = labelled.has(input) ? given! : withScaledZ(input.crs!, zScale);
    // A scale that changes the unit is the user's own conversion, which must not be made twice or undone.
    const isConverted = !labelled.has(input) && Math.abs(zScale) !== 1;
    input.crs = isConverted ? { ...own, metresPerZ: Math.abs(target.metresPerZ) * Math.sign(own.metresPerZ) } : own;
  }
  const speaking = inputs.flatMap(({ crs }) => (crs!.vertical ? crs! : []));
  return inputs.map((input) => {
    // One that says nothing of z agrees with another in its CRS that does.
    const twin = input.crs!.vertical ? undefined : speaking.find((crs) => isSameHorizontal(crs, input.crs!));
    if (twin) input.crs = withHeights(input.crs!, { vertical: twin.vertical!, metresPerZ: twin.metresPerZ });
    // Among depths, it is a depth too.
    else if (!input.crs!.vertical && speaking.some((crs) => crs.metresPerZ < 0))
      input.crs = { ...input.crs!, metresPerZ: -Math.abs(input.crs!.metresPerZ) };
    return { ...input, crs: withHeightsOf(input.name, input.crs!, target) };
  });
}
