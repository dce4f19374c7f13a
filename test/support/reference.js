// Files of other programs that may not be redistributed. Whatever needs them is skipped where they are absent.
import { resolve } from 'node:path';
import { root } from '../../scripts/sources.js';

export const referencePath = (...parts) =>
  resolve(root, process.env.GREENWAVE_REFERENCE ?? '../shared/reference', ...parts);
