// The build copies MapLibre beside the viewer.
export * from 'maplibre-gl';
