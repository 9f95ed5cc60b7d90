import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['dist', '.cache', 'demo', '**/generated']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'tiles/**/*.{ts,mts}'],
    ignores: ['src/**/*.as.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  // AssemblyScript has types of its own, which its compiler checks.
  { files: ['src/**/*.as.ts'], extends: [typescript.configs.recommended] },
);
