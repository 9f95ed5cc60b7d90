// The package's own types import files without extensions, which Node's resolution does not follow.
declare module 'geotiff-geokeys-to-proj4' {
  export function toProj4(keys: Record<string, number | undefined>): {
    proj4: string;
    isGCS: boolean;
    conversionParameters: { z: number };
    errors: { CRSNotSupported?: number };
  };
}
