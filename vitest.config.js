import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // The build runs as users run it, untransformed.
    server: { deps: { external: [/\/dist\//] } },
  },
});
