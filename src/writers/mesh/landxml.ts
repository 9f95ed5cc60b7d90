// The mesh as a LandXML 1.2 TIN. All its points come before its faces, so the faces wait in a scratch file.
import { appendFileSync } from 'node:fs';
import { parse } from 'node:path';
import { refuse } from '../../core/errors.js';
import { significant } from '../../core/numbers.js';
import { describeHeights, sameUnit, unitCodeOf, type Crs } from '../../crs/crs.js';
import { hasVerticalDatum, wktOf } from '../../crs/to-wkt.js';
import { currentCrs } from '../../readers/resolve-crs.js';
import { VERSION } from '../../system/installation.js';
import type { Patch } from '../raster/image.js';
import { appendThroughScratch } from '../scratch.js';
import { TextOut } from '../text-out.js';
import { triangulate, type Triangulation } from './triangulate.js';
import { meshWriter, noAreaToMesh } from './writer.js';

const IMPERIAL = 'areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" pressureUnit="inchHG"';
/** By the EPSG code of a unit. */
const UNITS: Record<number, string | undefined> = {
  9001: '<Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="milliBars"/>',
  9002: `<Imperial linearUnit="foot" ${IMPERIAL}/>`,
  9003: `<Imperial linearUnit="USSurveyFoot" ${IMPERIAL}/>`,
};

type Part = Triangulation & { patch: Patch };

/** What XML cannot hold at all becomes a question mark. */
function attributes(values: Record<string, string | number | undefined>): string {
  const escaped = (text: string): string =>
    text
      .replace(/\s+/g, ' ')
      .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '?')
      .replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escaped(String(value))}"`))
    .join('');
}

function preamble(name: string, crs: Crs | null, units: string): string {
  const [date, time] = new Date().toISOString().split(/[T.]/);
  const system = crs && {
    name: crs.name,
    epsgCode: crs.code,
    ogcWktCode: wktOf(crs, false),
    verticalDatum: hasVerticalDatum(crs) ? crs.vertical!.name! : undefined,
  };
  return `<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"${attributes({ version: '1.2', date, time })}>
<Units>${units}</Units>${system ? `\n<CoordinateSystem${attributes(system)}/>` : ''}
<Application${attributes({ name: 'tilefit', version: VERSION })}/>
<Surfaces>
<Surface${attributes({ name })}>
<Definition surfType="TIN">
<Pnts>
`;
}

export const writer = meshWriter<Part>({
  render: (surface, patch) => ({ ...triangulate(surface, patch, patch.maxError), patch }),
  async write({ facts, file }, _image, _patches, parts) {
    const crs = await currentCrs(facts.crs);
    const units = crs?.geographic ? undefined : UNITS[unitCodeOf(crs?.metresPerUnit ?? 1) ?? 0];
    if (!units)
      refuse(`${file.path}: LandXML holds metres or feet, which ${crs!.name} is not in. Give --to-crs a CRS that is.`);
    // CAD takes all three axes in one unit, and z upward.
    const zFactor = !crs || sameUnit(crs.metresPerZ, crs.metresPerUnit) ? 1 : crs.metresPerZ / crs.metresPerUnit;
    const out = new TextOut(file);
    out.add(preamble(parse(file.path).name, crs, units));
    const points = new PointNumbers(out, zFactor);
    const count = await appendThroughScratch(file, async (path) => {
      const faces = new TextOut({ append: (bytes) => appendFileSync(path, bytes) });
      let written = 0;
      for await (const part of parts) {
        const [ids, { triangles }] = [points.add(part), part];
        for (let at = 0; at < triangles.length; at += 3, written++)
          faces.add(`<F>${ids[triangles[at]]} ${ids[triangles[at + 1]]} ${ids[triangles[at + 2]]}</F>\n`);
      }
      if (written === 0) noAreaToMesh();
      faces.flush();
      out.add('</Pnts>\n<Faces>\n');
      out.flush();
      return written;
    });
    out.add('</Faces>\n</Definition>\n</Surface>\n</Surfaces>\n</LandXML>\n');
    out.flush();
    const warnings = [
      ...(crs ? [] : ['The surface has no CRS, so the LandXML says metres. If it is in feet, fit it with --crs.']),
      ...(zFactor === 1
        ? []
        : [
            `LandXML has one unit, so the ${describeHeights(crs!)} are written as ${describeHeights({ ...crs!, metresPerZ: crs!.metresPerUnit })}.`,
          ]),
    ];
    return { count, warnings };
  },
});

/** Writes each vertex once. CAD joins triangles by their points' ids, so patches must share those on their edges. */
class PointNumbers {
  #count = 0;
  #top = 0;
  /** The ids on the edges of this row of patches, and of the row above. */
  #onEdges = new Map<string, number>();
  #above = new Map<string, number>();

  constructor(
    private readonly out: TextOut,
    private readonly zFactor: number,
  ) {}

  add({ vertices, patch }: Part): number[] {
    const { image, left, top, width, height } = patch;
    if (top !== this.#top) [this.#top, this.#above, this.#onEdges] = [top, this.#onEdges, new Map<string, number>()];
    const xs = [left, left + width].map((column) => image.west + column * image.pixelWidth);
    const ys = [top, top + height].map((row) => image.north - row * image.pixelHeight);
    return Array.from({ length: vertices.length / 3 }, (_, i) => {
      const [x, y, z] = vertices.subarray(3 * i, 3 * i + 3);
      const place = `${significant(y, 14)} ${significant(x, 14)}`;
      const known = this.#onEdges.get(place) ?? this.#above.get(place);
      if (known) return known;
      this.out.add(`<P id="${++this.#count}">${place} ${significant(z * this.zFactor, 10)}</P>\n`);
      if (xs.includes(x) || ys.includes(y)) this.#onEdges.set(place, this.#count);
      return this.#count;
    });
  }
}
