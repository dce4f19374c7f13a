import type { Entry } from '../spectrum-method.js';
import type { Dipoles, PolarizabilityRequest } from './method.js';

export const METHODS: Entry<PolarizabilityRequest, Dipoles>[] = [
  ['liouville-lanczos', 'plane waves', () => import('./planewave-lanczos.js')],
  ['sternheimer', 'plane waves', () => import('./planewave-sternheimer.js')],
  ['real-time', 'plane waves', () => import('./planewave-real-time.js')],
  ['product-basis', 'local orbitals', () => import('./orbital-product-basis.js')],
  ['casida', 'local orbitals', () => import('./orbital-casida.js')],
  ['real-time', 'local orbitals', () => import('./orbital-real-time.js')],
];
