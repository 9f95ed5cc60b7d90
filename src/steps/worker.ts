import { taskRunner } from '../engine/tasks.js';
import { TASKS } from './tasks.js';

export default taskRunner(TASKS);
