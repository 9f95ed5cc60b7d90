// Like GDAL's own contours, they stay in the surface's CRS, which a `crs` member names.
import { TextOut } from '../text-out.js';
import { cutAtAntimeridian } from './antimeridian.js';
import { placesOn } from './strands.js';
import { contourWriter } from './writer.js';

export const writer = contourWriter(async ({ facts: { crs }, file }, lines) => {
  const code = /^EPSG:(\d+)/.exec(crs?.definition ?? '')?.[1];
  const isWgs84 = code === '4326' || crs?.code === 4326;
  const name = code ? `urn:ogc:def:crs:EPSG::${code}` : crs?.definition;
  const member =
    name === undefined || isWgs84 ? '' : `"crs":${JSON.stringify({ type: 'name', properties: { name } })},`;
  const out = new TextOut(file);
  out.add(`{"type":"FeatureCollection",${member}"features":[`);
  let count = 0;
  for await (const line of lines) {
    const parts = isWgs84 ? cutAtAntimeridian(placesOn(line)).map((part) => JSON.stringify(part)) : [line.json];
    const geometry =
      parts.length === 1
        ? `"LineString","coordinates":${parts[0]}`
        : `"MultiLineString","coordinates":[${parts.join()}]`;
    const properties = `"properties":{"elevation":${line.elevation}}`;
    out.add(`${count++ ? ',' : ''}\n{"type":"Feature",${properties},"geometry":{"type":${geometry}}}`);
  }
  out.add('\n]}\n');
  out.flush();
  return { count };
});
