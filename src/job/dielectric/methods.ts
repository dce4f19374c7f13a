import type { Entry } from '../spectrum-method.js';
import type { DielectricRequest, Permittivity } from './method.js';

export const METHODS: Entry<DielectricRequest, Permittivity>[] = [
  ['liouville-lanczos', 'plane waves', () => import('./planewave-lanczos.js')],
  ['sternheimer', 'plane waves', () => import('./planewave-sternheimer.js')],
  ['product-basis', 'local orbitals', () => import('./orbital-product-basis.js')],
  ['sternheimer', 'local orbitals', () => import('./orbital-sternheimer.js')],
  ['real-time', 'local orbitals', () => import('./orbital-real-time.js')],
];
