// The public functions of steady transport.
import { GreenwaveError } from '../errors.js';
import { type BackendOptions, resolveBackend, withBackend } from '../linalg/backend.js';
import { type SystemInput, toOpenSystem } from '../model/system.js';
import { requireFields, requireNumber } from '../options.js';
import { type Axis, axisPoints } from '../scan/points.js';
import { collect, SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import { Scatterer, type SolverSettings } from './scatterer.js';
import {
  checkProblem,
  type FailedEnergy,
  type Output,
  scanEnergies,
  type TransmissionProblem,
  type TransmissionResult,
  transmissionAt,
} from './transmission.js';

export interface TransportOptions extends SolverSettings, BackendOptions {
  system: SystemInput;
  /** What to add to each result. */
  outputs?: readonly Output[];
}

export interface TransmissionOptions extends TransportOptions, ScanOptions {
  energies: Axis;
}

export interface PreparedTransport {
  /** Throws where a scan would report a failed point. */
  solve(energy: number): TransmissionResult;
  /** Frees the solver's memory at once. */
  dispose(): void;
}

const TRANSPORT_FIELDS = ['system', 'outputs', 'leadMethod', 'solver'];

function problemOf({ system, outputs = [], leadMethod, solver, backend }: TransportOptions): TransmissionProblem {
  return withBackend(backend, () => checkProblem({ system: toOpenSystem(system), outputs, leadMethod, solver }));
}

/** Prepares a system once, to solve energies one at a time on the calling thread. */
export function prepareTransport(options: TransportOptions): PreparedTransport {
  requireFields(options, [...TRANSPORT_FIELDS, 'backend'], 'options');
  const backend = resolveBackend(options.backend);
  const problem = problemOf(options);
  let scatterer: Scatterer | undefined = withBackend(backend, () => new Scatterer(problem.system, problem));
  return {
    solve: (energy) =>
      withBackend(backend, () => {
        if (!scatterer)
          throw new GreenwaveError('BAD_ARGUMENT', 'this system was disposed', { remedy: 'Prepare it again' });
        return transmissionAt(scatterer, requireNumber(energy, 'energy'), problem.outputs);
      }),
    dispose() {
      scatterer?.dispose();
      scatterer = undefined;
    },
  };
}

/** Yields the result of each energy, in order, as workers finish them. Bad input throws at once. */
export function scanTransmission(options: TransmissionOptions): AsyncGenerator<TransmissionResult | FailedEnergy> {
  requireFields(options, [...TRANSPORT_FIELDS, 'energies', ...SCAN_FIELDS], 'options');
  return scanEnergies(problemOf(options), axisPoints(options.energies, 'energies'), options);
}

/** All results of `scanTransmission`. */
export async function transmission(options: TransmissionOptions): Promise<(TransmissionResult | FailedEnergy)[]> {
  return collect(scanTransmission(options));
}
