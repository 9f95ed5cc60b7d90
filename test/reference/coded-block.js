// A block of format 2 as docs/store.md describes it, a bit at a time.

const everyNode = Array.from({ length: 17 * 17 }, (_, node) => [node % 17, Math.floor(node / 17)]);

/** For each plane, the nodes whose number is coded. `isFitted` takes a quad's column and row, from 0 to 9. */
function codedNodes(isFitted) {
  const quadsAt = (node) => [...new Set([(node + 1) >> 1, (node + 2) >> 1])];
  const isTouched = (i, j) => quadsAt(i).some((column) => quadsAt(j).some((row) => isFitted(column, row)));
  const ofValues = everyNode.filter(([i, j]) => isTouched(i, j));
  return [
    ofValues,
    ofValues,
    ofValues,
    everyNode.filter(([i, j]) => i < 16 && (isTouched(i, j) || isTouched(i + 1, j))),
    everyNode.filter(([i, j]) => j < 16 && (isTouched(i, j) || isTouched(i, j + 1))),
  ];
}

const stepOf = (exponents, plane, i, j) => 2 ** (exponents[(i >> 4) + 2 * (j >> 4)] + (plane > 0 ? 1 : 0));

export function readBlock(bytes) {
  const bitsFrom = (byte) => {
    let bit = 8 * byte;
    return () => (bytes[bit >> 3] >> (bit++ & 7)) & 1;
  };
  const isAll = bytes[8] >= 128;
  const quads = Array.from({ length: 100 }, isAll ? () => 1 : bitsFrom(15));
  const start = isAll ? 15 : 28;
  const [prefix, suffix] = [bitsFrom(start), bitsFrom(start + bytes[13] + 256 * bytes[14])];
  const exponents = [...new Int8Array(bytes.slice(4, 8).buffer)];
  const numbers = new Float64Array(5 * 17 * 17);
  codedNodes((column, row) => quads[10 * row + column]).forEach((nodes, plane) => {
    const order = bytes[8 + plane] % 128;
    for (const [i, j] of nodes) {
      let length = order;
      while (!prefix()) length++;
      let zigzag = 2 ** length - 2 ** order;
      for (let bit = 0; bit < length; bit++) zigzag += suffix() * 2 ** bit;
      const steps = zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
      numbers[5 * (17 * j + i) + plane] = steps * stepOf(exponents, plane, i, j);
    }
  });
  return { numbers, quads, exponents, noises: [...bytes.subarray(0, 4)].map((code) => 2 ** ((code - 100) / 4)) };
}

/** A block with every quad fitted, steps of 2^`exponent` and codes of order 0. `numberAt` takes a node and a plane. */
export function writeBlock(numberAt, exponent, noise) {
  const [prefixes, suffixes] = [[], []];
  const exponents = new Array(4).fill(exponent);
  codedNodes(() => true).forEach((nodes, plane) => {
    for (const [i, j] of nodes) {
      const steps = numberAt(i, j, plane) / stepOf(exponents, plane, i, j);
      const bits = [...((steps < 0 ? -2 * steps - 1 : 2 * steps) + 1).toString(2)].slice(1).map(Number);
      prefixes.push(...bits.map(() => 0), 1);
      suffixes.push(...bits.reverse());
    }
  });
  const [first, second] = [prefixes, suffixes].map((bits) =>
    Array.from({ length: Math.ceil(bits.length / 8) }, (_, at) =>
      bits.slice(8 * at, 8 * at + 8).reduce((byte, bit, k) => byte | (bit << k), 0),
    ),
  );
  const noises = new Array(4).fill(100 + 4 * Math.log2(noise));
  return Uint8Array.from([
    ...noises,
    ...exponents,
    128,
    0,
    0,
    0,
    0,
    first.length,
    first.length >> 8,
    ...first,
    ...second,
  ]);
}
