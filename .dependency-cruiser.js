// Imports point one way: a folder may import only from those before it.
const PURE = ['geometry', 'linalg', 'spline', 'kernels', 'meshless', 'methods', 'quality'];
const LAYERS = [...PURE, 'input', 'store', 'output', 'pipeline', 'queue', 'server', 'api', 'cli'];
const anyOf = (folders) => `^src/(${folders.join('|')})/`;

export default {
  forbidden: [
    ...LAYERS.slice(0, -1).map((layer, i) => ({
      name: `${layer}-imports-upward`,
      severity: 'error',
      from: { path: anyOf([layer]) },
      to: { path: anyOf(LAYERS.slice(i + 1)) },
    })),
    { name: 'pure-imports-node', severity: 'error', from: { path: anyOf(PURE) }, to: { dependencyTypes: ['core'] } },
    { name: 'pure-imports-files', severity: 'error', from: { path: anyOf(PURE) }, to: { path: '^src/files' } },
    {
      name: 'cycle',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
