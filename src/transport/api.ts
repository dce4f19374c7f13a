// The public functions of steady transport.
import { GreenwaveError } from '../errors.js';
import { type BackendOptions, resolveBackend, withBackend } from '../linalg/backend.js';
import { type Family, toFamily } from '../model/families.js';
import type { Variant } from '../model/family.js';
import type { SystemInput } from '../model/system.js';
import { requireFields, requireNumber } from '../options.js';
import { type Axis, axisPoints } from '../scan/points.js';
import { collect, SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import { OUTPUT_SETTINGS, type OutputSettings } from './output.js';
import type { Output } from './outputs.js';
import type { SolverSettings } from './scatterer.js';
import { SWEEP_FIELDS, type SweepOptions, scanSweep, sweepOf } from './sweep.js';
import type { FailedEnergy, TransmissionResult } from './tally.js';
import { checkProblem, FamilySolver, type TransmissionProblem } from './transmission.js';
import { checkVariant } from './variant.js';

export interface TransportOptions extends SolverSettings, OutputSettings, BackendOptions {
  system: SystemInput | Family;
  /** What to add to each result. */
  outputs?: readonly Output[];
}

export interface TransmissionOptions extends TransportOptions, SweepOptions, ScanOptions {
  energies: Axis;
}

export interface PreparedTransport {
  /** Throws where a scan would report a failed point. */
  solve(energy: number, variant?: Variant): TransmissionResult;
  /** Frees the solver's memory at once. */
  dispose(): void;
}

const TRANSPORT_FIELDS = ['system', 'outputs', 'leadMethod', 'solver', ...OUTPUT_SETTINGS];

function problemOf(options: TransportOptions): TransmissionProblem {
  const { system, outputs = [], leadMethod, solver, green, probes, eigenchannels, backend } = options;
  return withBackend(backend, () =>
    checkProblem({ family: toFamily(system), outputs, leadMethod, solver, green, probes, eigenchannels }),
  );
}

/** Prepares a system once, to solve energies one at a time on the calling thread. */
export function prepareTransport(options: TransportOptions): PreparedTransport {
  requireFields(options, [...TRANSPORT_FIELDS, 'backend'], 'options');
  const backend = resolveBackend(options.backend);
  const problem = problemOf(options);
  let solver: FamilySolver | undefined = withBackend(backend, () => new FamilySolver(problem));
  return {
    solve: (energy, variant = {}) =>
      withBackend(backend, () => {
        if (!solver)
          throw new GreenwaveError('BAD_ARGUMENT', 'this system was disposed', { remedy: 'Prepare it again' });
        return solver.evaluate({ ...checkVariant(problem.family, variant), energy: requireNumber(energy, 'energy') });
      }),
    dispose() {
      solver?.dispose();
      solver = undefined;
    },
  };
}

/** Yields the result of each energy, in order, as workers finish them. Bad input throws at once. */
export function scanTransmission(options: TransmissionOptions): AsyncGenerator<TransmissionResult | FailedEnergy> {
  requireFields(options, [...TRANSPORT_FIELDS, 'energies', ...SWEEP_FIELDS, ...SCAN_FIELDS], 'options');
  const problem = problemOf(options);
  return scanSweep(problem, axisPoints(options.energies, 'energies'), sweepOf(problem, options), options);
}

/** All results of `scanTransmission`. */
export async function transmission(options: TransmissionOptions): Promise<(TransmissionResult | FailedEnergy)[]> {
  return collect(scanTransmission(options));
}
