// The band structure of a lead.

import type { ErrorRecord } from '../errors.js';
import type { Cell } from '../model/cell.js';
import { type Family, membersOf } from '../model/families.js';
import type { Variant } from '../model/family.js';
import type { SystemInput } from '../model/system.js';
import type { Evaluator } from '../scan/evaluator.js';
import { type Axis, axisPoints } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { bandEnergies } from './band-edges.js';
import { requireIndex } from './output.js';
import { checkVariant } from './variant.js';

export interface LeadBandsRequest {
  /** Default: 0. */
  lead?: number;
  /** Away from the device, for a cell of length 1. Default: 201 from -π to π. */
  waveNumbers?: Axis;
  variant?: Variant;
}

export interface LeadBandsOptions extends LeadBandsRequest, ScanOptions {
  system: SystemInput | Family;
}

/** `energies` ascend. */
export type LeadBand = { waveNumber: number } & (
  | { energies: number[]; error?: undefined }
  | { energies?: undefined; error: ErrorRecord }
);

export const leadBandsEvaluator: Evaluator<Cell, number, number[]> = {
  name: 'lead-bands',
  module: import.meta.url,
  cost: ({ h0 }) => 2e-9 * h0.rows ** 3,
  prepare: (cell) => ({ evaluate: (k) => Array.from(bandEnergies(cell, k)) }),
};

export function planLeadBands(
  family: Family,
  request: LeadBandsRequest,
): { bands: number; results(options: ScanOptions): AsyncGenerator<LeadBand> } {
  const { lead = 0, waveNumbers = { from: -Math.PI, to: Math.PI, count: 201 }, variant = {} } = request;
  const { leads } = membersOf(family)(checkVariant(family, variant));
  const { cell } = leads[requireIndex(lead, leads.length, 'lead')];
  const points = axisPoints(waveNumbers, 'waveNumbers');
  return {
    bands: cell.h0.rows,
    async *results(options) {
      for await (const { point, value, error } of scan(leadBandsEvaluator, cell, points, options))
        yield error ? { waveNumber: point, error } : { waveNumber: point, energies: value };
    },
  };
}
