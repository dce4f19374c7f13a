import { autoMethod } from './auto.js';
import { decimationMethod } from './decimation.js';
import type { LeadMethod } from './method.js';
import { schurMethod } from './schur.js';
import { svdMethod } from './svd.js';

export const LEAD_METHODS = {
  auto: autoMethod,
  schur: schurMethod,
  svd: svdMethod,
  decimation: decimationMethod,
} satisfies Record<string, LeadMethod>;

export type LeadMethodName = keyof typeof LEAD_METHODS;
export const LEAD_METHOD_NAMES = Object.keys(LEAD_METHODS) as LeadMethodName[];
