// Vitest runs this before each test file. Other modules are loaded once for all the files of a process.
import { afterAll } from 'vitest';
import { removeFreshPaths } from './files.js';

afterAll(removeFreshPaths);
