// The contract of a gauge: how a uniform field enters at one geometry.
import type { MeanField } from '../../dft/orbitals/model.js';
import type { Matrix } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import type { Orbitals, Sample } from './run.js';

export type Drive = Pick<Sample, 'field' | 'potential'>;

export interface Coupling {
  /** Adds the terms of the field to H(k), but for multiples of the overlap. */
  addTo(hamiltonian: Matrix, k: Vector3, drive: Drive): Matrix;
  /** What the field adds to the energy of the electrons, and their velocity where the gauge gives it. */
  measure(channels: Orbitals[], drive: Drive): { energy: number; velocity?: Vector3 };
  /** Of the electrons' whole energy at fixed coefficients. */
  forces(channels: Orbitals[], field: MeanField, drive: Drive): Vector3[];
}
