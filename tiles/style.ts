// The whole map as one MapLibre style.
import type { Look } from './look.js';
import type { LayerSpecification, StyleSpecification } from './maplibre-gl.mjs';
import { urlFor } from './requests.js';
import type { LonLat, PointKind, Surface } from './scene.js';

const ZOOMS_PAST_A_CELL = 5;
export const DEEPEST_ZOOM = 24;
/** In 3D, MapLibre does not draw a changed tile of lines again if it is shown past its source's last zoom. */
const DRAPED = { maxzoom: DEEPEST_ZOOM };
/** Terrain tiles are stretched to this range of heights, so that their steps are fine for any relief. */
const ENCODED_RELIEF = 2000;
const INK = '#2b2118';
const ACCENT = '#c2410c';
export const REJECTED_COLOUR = '#d011c9';

/** As GeoJSON. */
export interface Shapes {
  type: 'FeatureCollection';
  features: { type: 'Feature'; properties: object; geometry: { type: string; coordinates: LonLat[] | LonLat[][] } }[];
}

export const EMPTY_STYLE: StyleSpecification = { version: 8, sources: {}, layers: [] };

/** `first` is the stage of the fit that was first shown. It fixes what cannot change under a source's tiles. */
export function styleOf(surface: Surface, first: Surface, look: Look, drawn: Shapes): StyleSpecification {
  const { layer, colouring, contours, lift, opacity } = look;
  const [west, , east] = first.bounds;
  // How far and how deep a provisional surface will go is not yet known.
  const maxzoom = Math.min(first.detailZoom + ZOOMS_PAST_A_CELL + (first.preview ? 3 : 0), DEEPEST_ZOOM);
  const limits = { maxzoom, ...(!first.preview && west >= -180 && east <= 180 && { bounds: first.bounds }) };
  const [offset, top] = first.zRange;
  const scale = ENCODED_RELIEF / (top - offset || 1);
  const picture = (name: string, query: object) => ({
    type: 'raster' as const,
    tiles: [urlFor(surface, `${name}/{z}/{x}/{y}.png`, { ...query })],
    tileSize: devicePixelRatio > 1 ? 128 : 256,
    ...limits,
  });
  const points = (kind: PointKind) => ({
    type: 'vector' as const,
    tiles: [urlFor(surface, `viewer/points/${kind}/{z}/{x}/{y}`)],
    ...limits,
    minzoom: Math.min(surface.pointZooms[kind], maxzoom),
  });
  // Residuals are only where the points are, so the ground between them is drawn in grey, and they themselves unshaded.
  const isSparse = layer === 'residual';
  const exaggeration = layer === 'hillshade' || (look.isShaded && !isSparse) ? surface.shading : undefined;
  const paint = { 'raster-fade-duration': 0, 'raster-opacity': opacity ?? 1 };
  const layers: (LayerSpecification | LayerSpecification[] | false | undefined)[] = [
    { id: 'background', type: 'background', paint: { 'background-color': '#e9edf0' } },
    opacity !== undefined && { id: 'basemap', type: 'raster', source: 'basemap' },
    isSparse && {
      id: 'ground',
      type: 'raster',
      source: 'ground',
      paint: {
        ...paint,
        'raster-brightness-min': look.isShaded ? 0.2 : 0.52,
        'raster-brightness-max': look.isShaded ? 0.65 : 0.52,
      },
    },
    { id: 'colours', type: 'raster', source: 'colours', paint },
    contours && CONTOUR_LAYERS,
    look.used && pointLayer(surface, 'used'),
    look.rejected && pointLayer(surface, 'rejected'),
    DRAWN_LAYERS,
  ];
  return {
    version: 8,
    sources: {
      colours: picture(layer, { exaggeration, ...colouring }),
      // With no bounds, the ground carries on level past the surface.
      heights: {
        type: 'raster-dem',
        tiles: [urlFor(surface, 'terrarium/{z}/{x}/{y}.png', { offset, scale })],
        encoding: 'terrarium',
        tileSize: 256,
        maxzoom,
      },
      drawn: { type: 'geojson', data: drawn, ...DRAPED },
      ...(isSparse && { ground: picture('hillshade', { exaggeration: surface.shading }) }),
      ...(contours && {
        contours: {
          type: 'vector',
          tiles: [urlFor(surface, 'contours/{z}/{x}/{y}.pbf', contours)],
          ...limits,
          ...DRAPED,
        },
      }),
      ...(look.used && { used: points('used') }),
      ...(look.rejected && { rejected: points('rejected') }),
      ...(opacity !== undefined && {
        basemap: { type: 'raster', tiles: [surface.basemap!.tiles], tileSize: 256, maxzoom: 19 },
      }),
    },
    layers: layers.flat().filter((each) => !!each),
    ...(lift && { terrain: { source: 'heights', exaggeration: (lift * surface.mapMetresPerZ) / scale } }),
  };
}

function pointLayer({ pointZooms, residualRamp }: Surface, kind: PointKind): LayerSpecification {
  const minzoom = pointZooms[kind];
  const [first, ...rest] = residualRamp;
  return {
    id: kind,
    type: 'circle',
    source: kind,
    'source-layer': 'points',
    minzoom,
    // The worst are drawn last.
    layout: kind === 'used' ? { 'circle-sort-key': ['abs', ['get', 'residual']] } : {},
    paint: {
      'circle-radius': [
        'interpolate',
        ['linear'],
        ['zoom'],
        pointZooms.used,
        minzoom > 0 ? 2.2 : 3,
        pointZooms.used + 3,
        4.5,
      ],
      'circle-pitch-scale': 'viewport',
      'circle-color':
        kind === 'used' ? ['interpolate', ['linear'], ['get', 'residual'], ...first, ...rest.flat()] : REJECTED_COLOUR,
      'circle-stroke-color': kind === 'used' ? '#2b2118b0' : '#fff',
      'circle-stroke-width': 0.7,
    },
  };
}

const CONTOUR_LAYERS: LayerSpecification[] = [
  {
    id: 'contour-lines',
    type: 'line',
    source: 'contours',
    'source-layer': 'contours',
    layout: { 'line-join': 'round' },
    paint: {
      'line-color': INK,
      'line-opacity': ['case', ['get', 'major'], 0.7, 0.45],
      'line-width': ['case', ['get', 'major'], 1.4, 0.9],
    },
  },
  {
    id: 'contour-labels',
    type: 'symbol',
    source: 'contours',
    'source-layer': 'contours',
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
    paint: { 'text-color': INK, 'text-halo-color': '#ffffffcc', 'text-halo-width': 1.3 },
  },
];

const DRAWN_LAYERS: LayerSpecification[] = [
  {
    id: 'area',
    type: 'fill',
    source: 'drawn',
    filter: ['==', ['geometry-type'], 'Polygon'],
    paint: { 'fill-color': ACCENT, 'fill-opacity': 0.08 },
  },
  { id: 'line-casing', type: 'line', source: 'drawn', paint: { 'line-color': '#fff', 'line-width': 5 } },
  { id: 'line', type: 'line', source: 'drawn', paint: { 'line-color': ACCENT, 'line-width': 2.5 } },
];
