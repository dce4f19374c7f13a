import type { Entry } from '../spectrum-method.js';
import type { Dipoles, PolarizabilityRequest } from './method.js';

export const METHODS: Entry<PolarizabilityRequest, Dipoles>[] = [
  ['real-time', 'plane waves', () => import('./planewave-real-time.js')],
];
