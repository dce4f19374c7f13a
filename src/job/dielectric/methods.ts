import type { Entry } from '../spectrum-method.js';
import type { DielectricRequest, Permittivity } from './method.js';

export const METHODS: Entry<DielectricRequest, Permittivity>[] = [];
