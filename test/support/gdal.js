import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { freshPath } from './files.js';
import { gdalPython } from './needs.js';

export const run = (command, args, input) =>
  execFileSync(command, args, { encoding: 'utf8', input, maxBuffer: 2 ** 28 });

export const gdalInfo = (path) => JSON.parse(run('gdalinfo', ['-json', '-proj4', path]));

export function validateCog(path) {
  const script = ['-m', 'osgeo_utils.samples.validate_cloud_optimized_geotiff', '--full-check=yes', path];
  return run(gdalPython(), script);
}

/** A band as GDAL reads it, row by row from the north. */
export function gdalPixels(path, ...flags) {
  const raw = freshPath('band.raw');
  run('gdal_translate', ['-q', '-of', 'ENVI', '-ot', 'Float32', ...flags, path, raw]);
  return new Float32Array(new Uint8Array(readFileSync(raw)).buffer);
}

/** The x and y of each pixel's centre, by GDAL's geotransform. */
export function pixelCentres({ geoTransform: [west, stepX, , north, , stepY], size: [width, height] }) {
  const each = (place) => Float64Array.from({ length: width * height }, (_, i) => place(i));
  return [each((i) => west + ((i % width) + 0.5) * stepX), each((i) => north + (Math.floor(i / width) + 0.5) * stepY)];
}
