import { densityMethod } from './density/refinement.js';
import type { TransientMethod } from './problem.js';
import { waveMethod } from './waves/fermi-sea.js';

export const METHODS = {
  'source-sink': waveMethod('source-sink'),
  'crank-nicolson': waveMethod('crank-nicolson'),
  lanczos: waveMethod('lanczos'),
  'auxiliary-modes': densityMethod('auxiliary-modes'),
  'driven-liouville': densityMethod('driven-liouville'),
  'reduced-order': densityMethod('reduced-order'),
} satisfies Record<string, TransientMethod>;

export type MethodName = keyof typeof METHODS;
export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];
