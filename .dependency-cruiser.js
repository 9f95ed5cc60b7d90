// Imports point one way: a folder may import only from those before it.
const PURE = ['core', 'crs', 'spatial', 'numerics', 'wasm', 'methods', 'constraints', 'filters', 'meshless'];
const FOLDERS = [
  ...PURE,
  'system',
  'engine',
  'readers',
  'store',
  'surface',
  'writers',
  'steps',
  'server',
  'api',
  'cli',
];
const anyOf = (folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    ...FOLDERS.slice(0, -1).map((folder, i) =>
      forbid(`${folder}-imports-upward`, { path: anyOf([folder]) }, { path: anyOf(FOLDERS.slice(i + 1)) }),
    ),
    forbid('pure-imports-node', { path: anyOf(PURE) }, { dependencyTypes: ['core'] }),
    forbid('engine-knows-surfaces', { path: anyOf(['engine']) }, { path: anyOf(PURE.slice(1)) }),
    forbid('writer-reads-store', { path: anyOf(['writers']) }, { path: anyOf(['store', 'methods', 'engine']) }),
    forbid('meshless-is-only-a-face', { pathNot: anyOf(['meshless']) }, { path: anyOf(['meshless']) }),
    forbid('arena-without-lease', { pathNot: anyOf(['wasm']) }, { path: '^src/wasm/arena' }),
    forbid(
      'method-known-outside',
      { pathNot: anyOf(['methods', 'filters']) },
      { path: '^src/methods/(?!cross-validation/)[^/]+/' },
    ),
    forbid('cycle', {}, { circular: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
