// Binary glTF 2.0, streamed: a primitive for each patch, after space for the JSON that lists them.
import { refuse } from '../../core/errors.js';
import { pointsOf, rangeOf, XYZ } from '../../core/points.js';
import { groundScale, type Crs } from '../../crs/crs.js';
import { evaluateSlopes } from '../../surface/layers.js';
import type { Surface } from '../../surface/surface.js';
import { bytesOf, type AtomicFile } from '../../system/files.js';
import { boundsOfImage, type Image, type Patch } from '../raster/image.js';
import { triangulate } from './triangulate.js';
import { meshWriter, noAreaToMesh } from './writer.js';

const JSON_BYTES_A_PATCH = 760;
const [FLOAT, UNSIGNED_INT] = [5126, 5125];
const [VERTEX_DATA, INDEX_DATA] = [34962, 34963];

interface MeshPart {
  positions: Float32Array;
  normals: Float32Array;
  triangles: Uint32Array;
}

export const writer = meshWriter<MeshPart>({
  render: (surface, patch) => meshOfPatch(surface, patch, patch.maxError),
  write: async ({ file, facts }, image, patches, parts) => ({
    count: await writeGlb(file, image, facts.crs, patches, parts),
  }),
});

/** Single precision cannot hold map coordinates, so x and y are measured from the image's middle, in units of z. */
function originOf(image: Image, crs: Crs | null) {
  const [west, south, east, north] = boundsOfImage(image);
  const origin = [(west + east) / 2, (south + north) / 2];
  return { origin, scale: groundScale(crs, origin[1]) };
}

/** In glTF's axes: x east, y up, z south. */
function meshOfPatch(surface: Surface, patch: Patch, maxError: number): MeshPart {
  const { vertices, triangles } = triangulate(surface, patch, maxError);
  const { origin, scale } = originOf(patch.image, surface.facts.crs);
  const count = vertices.length / 3;
  const slopes = new Float64Array(2 * count);
  evaluateSlopes(surface, pointsOf(vertices, XYZ), 0, new Float64Array(count), slopes);
  const [positions, normals] = [new Float32Array(3 * count), new Float32Array(3 * count)];
  for (let i = 0; i < count; i++) {
    const [x, y, z] = vertices.subarray(3 * i, 3 * i + 3);
    const [east, north] = slopes.subarray(2 * i, 2 * i + 2);
    const length = Math.sqrt(1 + east * east + north * north);
    positions.set([(x - origin[0]) * scale[0], z, (origin[1] - y) * scale[1]], 3 * i);
    normals.set([-east / length, 1 / length, north / length], 3 * i);
  }
  return { positions, normals, triangles };
}

/** Returns the number of triangles. */
async function writeGlb(
  file: AtomicFile,
  image: Image,
  crs: Crs | null,
  patches: number,
  parts: AsyncIterable<MeshPart>,
): Promise<number> {
  const extras = { crs: crs?.definition ?? null, ...originOf(image, crs) };
  const jsonBytes =
    4 * Math.ceil((2048 + Buffer.byteLength(JSON.stringify(extras)) + JSON_BYTES_A_PATCH * patches) / 4);
  const binaryStart = (file.length = 12 + 8 + jsonBytes + 8);
  const [bufferViews, accessors, primitives] = [[], [], []] as object[][];
  const add = (data: Float32Array | Uint32Array, more?: object): number => {
    const isIndex = data instanceof Uint32Array;
    const target = isIndex ? INDEX_DATA : VERTEX_DATA;
    const bufferView =
      bufferViews.push({ buffer: 0, byteOffset: file.length - binaryStart, byteLength: data.byteLength, target }) - 1;
    file.append(bytesOf(data));
    const shape = isIndex
      ? { componentType: UNSIGNED_INT, type: 'SCALAR', count: data.length }
      : { componentType: FLOAT, type: 'VEC3', count: data.length / 3 };
    return accessors.push({ bufferView, ...shape, ...more }) - 1;
  };
  let count = 0;
  for await (const { positions, normals, triangles } of parts) {
    if (triangles.length === 0) continue;
    const ranges = [0, 1, 2].map((axis) => rangeOf(pointsOf(Float64Array.from(positions), XYZ), axis));
    const POSITION = add(positions, { min: ranges.map(([low]) => low), max: ranges.map(([, high]) => high) });
    primitives.push({ attributes: { POSITION, NORMAL: add(normals) }, indices: add(triangles), material: 0 });
    count += triangles.length / 3;
    if (file.length >= 2 ** 32) refuse('The mesh passes the 4 GB that a .glb can hold. Allow a larger --max-error.');
  }
  if (count === 0) noAreaToMesh();
  const metres = crs?.metresPerZ ?? 1;
  const json = Buffer.alloc(jsonBytes, ' ');
  json.write(
    JSON.stringify({
      asset: { version: '2.0', generator: 'tilefit', extras },
      scene: 0,
      scenes: [{ nodes: [0] }],
      nodes: [{ mesh: 0, ...(metres !== 1 && { scale: [metres, metres, metres] }) }],
      meshes: [{ primitives }],
      materials: [
        { pbrMetallicRoughness: { baseColorFactor: [0.6, 0.58, 0.5, 1], metallicFactor: 0 }, doubleSided: true },
      ],
      buffers: [{ byteLength: file.length - binaryStart }],
      bufferViews,
      accessors,
    }),
  );
  const word = (value: number): Uint8Array => bytesOf(Uint32Array.of(value));
  const tag = (text: string): Buffer => Buffer.from(text, 'latin1');
  const head = [
    tag('glTF'),
    word(2),
    word(file.length),
    word(jsonBytes),
    tag('JSON'),
    json,
    word(file.length - binaryStart),
    tag('BIN\0'),
  ];
  file.writeAt(Buffer.concat(head), 0);
  return count;
}
