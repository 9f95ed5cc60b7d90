import type { StyleSpecification } from './maplibre-gl.mjs';
import { urlOf, type Scene } from './scene.js';

const ZOOMS_PAST_A_CELL = 5;
const DEEPEST_ZOOM = 24;
/** Terrain tiles are stretched to this range of heights, so that their steps are fine for any relief. */
const ENCODED_RELIEF = 2000;
const CONTOUR_COLOUR = '#2b2118';
const ACCENT = '#c2410c';

export function colourTiles(scene: Scene, layer: string, isShaded: boolean): string[] {
  return [
    urlOf(`${layer}/{z}/{x}/{y}.png${isShaded || layer === 'hillshade' ? `?exaggeration=${scene.shading}` : ''}`),
  ];
}

function terrainScale({ zRange }: Scene): number {
  return ENCODED_RELIEF / (zRange[1] - zRange[0] || 1);
}

/** MapLibre's exaggeration for a true one. */
export function terrainExaggeration(scene: Scene, times: number): number {
  return (times * scene.mapMetresPerZ) / terrainScale(scene);
}

export function styleOf(scene: Scene): StyleSpecification {
  const maxzoom = Math.min(scene.detailZoom + ZOOMS_PAST_A_CELL, DEEPEST_ZOOM);
  const [west, , east] = scene.bounds;
  const limits = { maxzoom, ...(west >= -180 && east <= 180 && { bounds: scene.bounds }) };
  const heights = `terrarium/{z}/{x}/{y}.png?${new URLSearchParams({ offset: String(scene.zRange[0]), scale: String(terrainScale(scene)) })}`;
  const contours = { source: 'contours', 'source-layer': 'contours' };
  return {
    version: 8,
    sources: {
      colours: {
        type: 'raster',
        tiles: colourTiles(scene, 'relief', true),
        tileSize: devicePixelRatio > 1 ? 128 : 256,
        ...limits,
      },
      // With no bounds, the ground carries on level past the surface.
      heights: { type: 'raster-dem', tiles: [urlOf(heights)], encoding: 'terrarium', tileSize: 256, maxzoom },
      contours: { type: 'vector', tiles: [urlOf('contours/{z}/{x}/{y}.pbf')], ...limits },
      line: { type: 'geojson', data: { type: 'FeatureCollection', features: [] } },
    },
    layers: [
      { id: 'background', type: 'background', paint: { 'background-color': '#e9edf0' } },
      { id: 'colours', type: 'raster', source: 'colours', paint: { 'raster-fade-duration': 0 } },
      {
        id: 'contour-lines',
        type: 'line',
        ...contours,
        layout: { 'line-join': 'round' },
        paint: {
          'line-color': CONTOUR_COLOUR,
          'line-opacity': ['case', ['get', 'major'], 0.7, 0.45],
          'line-width': ['case', ['get', 'major'], 1.4, 0.9],
        },
      },
      {
        id: 'contour-labels',
        type: 'symbol',
        ...contours,
        // With no `glyphs` in the style, MapLibre draws the text with the browser's own fonts.
        layout: {
          'symbol-placement': 'line',
          'symbol-sort-key': ['case', ['get', 'major'], 0, 1],
          'text-field': ['to-string', ['get', 'elevation']],
          'text-font': ['sans-serif'],
          'text-size': 11,
          'text-padding': 28,
          'text-pitch-alignment': 'viewport',
        },
        paint: { 'text-color': CONTOUR_COLOUR, 'text-halo-color': '#ffffffcc', 'text-halo-width': 1.3 },
      },
      { id: 'line-casing', type: 'line', source: 'line', paint: { 'line-color': '#fff', 'line-width': 5 } },
      { id: 'line', type: 'line', source: 'line', paint: { 'line-color': ACCENT, 'line-width': 2.5 } },
      {
        id: 'line-corners',
        type: 'circle',
        source: 'line',
        paint: {
          'circle-color': ACCENT,
          'circle-radius': 4,
          'circle-stroke-color': '#fff',
          'circle-stroke-width': 1.5,
        },
      },
    ],
  };
}
