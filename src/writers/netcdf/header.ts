// The header of a classic netCDF file with 64-bit offsets. All of such a file is big-endian.

const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];
const TYPES = { char: [2, 1], int: [4, 4], float: [5, 4], double: [6, 8] } as const;
/** A size that its field cannot hold. Only the last variable may have one. */
const TOO_LARGE = 2 ** 32 - 1;

export type Numbers = Int32Array | Float32Array | Float64Array;

/** A plain number is a double. */
export type Attributes = Record<string, string | number | Numbers | undefined>;

export interface Variable {
  name: string;
  type: 'int' | 'float' | 'double';
  dimensions: string[];
  attributes: Attributes;
}

/** A copy. */
export function bigEndian(numbers: Numbers): Buffer {
  const bytes = Buffer.copyBytesFrom(numbers);
  return numbers instanceof Float64Array ? bytes.swap64() : bytes.swap32();
}

const word = (value: number): Buffer => bigEndian(Int32Array.of(value));
const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));
const counted = (text: string): Buffer[] => [word(Buffer.byteLength(text)), padded(Buffer.from(text))];
const list = (tag: number, items: Buffer[][]): Buffer[] => [
  word(items.length && tag),
  word(items.length),
  ...items.flat(),
];

function attributeList(attributes: Attributes): Buffer[] {
  const items = Object.entries(attributes).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (typeof value === 'string') return [[...counted(name), word(TYPES.char[0]), ...counted(value)]];
    const numbers = typeof value === 'number' ? Float64Array.of(value) : value;
    const type = numbers instanceof Int32Array ? 'int' : numbers instanceof Float32Array ? 'float' : 'double';
    return [[...counted(name), word(TYPES[type][0]), word(numbers.length), bigEndian(numbers)]];
  });
  return list(ATTRIBUTES, items);
}

/** The variables' values follow it, in their order and with no gaps. */
export function netcdfHeader(
  dimensions: Record<string, number>,
  attributes: Attributes,
  variables: Variable[],
): Buffer {
  const names = Object.keys(dimensions);
  const withDataAt = (first: number): Buffer => {
    let start = first;
    const described = variables.map((variable) => {
      const [type, width] = TYPES[variable.type];
      const size = variable.dimensions.reduce((product, name) => product * dimensions[name], width as number);
      const offset = Buffer.alloc(8);
      offset.writeBigUInt64BE(BigInt(start));
      start += size;
      const shape = [variable.dimensions.length, ...variable.dimensions.map((name) => names.indexOf(name))].map(word);
      return [
        ...counted(variable.name),
        ...shape,
        ...attributeList(variable.attributes),
        word(type),
        word(Math.min(size, TOO_LARGE)),
        offset,
      ];
    });
    const sizes = names.map((name) => [...counted(name), word(dimensions[name])]);
    return Buffer.concat([
      Buffer.from('CDF\x02'),
      word(0),
      ...list(DIMENSIONS, sizes),
      ...attributeList(attributes),
      ...list(VARIABLES, described),
    ]);
  };
  return withDataAt(withDataAt(0).length);
}
