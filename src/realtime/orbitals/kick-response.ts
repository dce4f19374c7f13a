// The linear response from the samples after a kick.
import type { Complex } from '../../linalg/complex.js';
import { multiply } from '../../linalg/dense.js';
import { pickColumns, range } from '../../linalg/matrix.js';
import { moved, scaled, type Vector3, vector } from '../../model/structure.js';
import { KICK, response } from '../dipole.js';
import { instantaneousStates } from './detail.js';
import type { Frame } from './frame.js';
import type { Orbitals, Stepping } from './run.js';

/** Of the time step², in the error of the trapezoidal rule. That of plain Crank-Nicolson steps cancels it. */
const errorShare = ({ order, substeps }: Stepping): number => (order === 2 ? 1 - 1 / substeps ** 2 : 1) / 12;

/** The three components of the dipole for a unit field. The sum takes the Euler-Maclaurin term of its start. */
export function dipoleResponse(
  dipoles: Vector3[],
  stepping: Stepping,
  frequency: number,
  window: (time: number) => number,
): Complex[] {
  const { timeStep } = stepping;
  const [start, first, second = first] = dipoles;
  return response(dipoles, timeStep, frequency, window).map(([re, im], axis) => {
    const rise = (8 * (first[axis] - start[axis]) - (second[axis] - start[axis])) / 6;
    return [re + (errorShare(stepping) * timeStep * rise) / KICK, im];
  });
}

/**
 * The velocity of the stationary states at the constant a, in the potential of the ground state. The motion after a
 * kick oscillates about it. It is the Drude weight of a metal, and otherwise the error of the basis and the k-points.
 */
export function steadyVelocity(frame: Frame, hamiltonians: Float64Array[], channels: Orbitals[], a: Vector3): Vector3 {
  const drive = { field: vector(() => 0), potential: a };
  const followed = channels.map((channel) => {
    const { vectors } = instantaneousStates(frame, hamiltonians, channel, drive);
    const filled = pickColumns(vectors, range(channel.occupations.length));
    return { ...channel, vectors: multiply(frame.space(channel.k).basis, filled) };
  });
  return frame.coupling.measure(followed, drive).velocity ?? drive.field;
}

/** -∫ (v - steady) dt, the dipole that the oscillating part of the current carries. v is even in time. */
export function carriedDipoles(velocities: Vector3[], steady: Vector3, stepping: Stepping): Vector3[] {
  const { timeStep } = stepping;
  let sum = vector(() => 0);
  return velocities.map((v, n) => {
    if (n === 0) return sum;
    const [before, after] = [velocities[n - 1], velocities[n + 1] ?? moved(scaled(v, 2), velocities[n - 1], -1)];
    sum = moved(sum, moved(moved(before, v), steady, -2), -timeStep / 2);
    return moved(sum, moved(after, before, -1), (errorShare(stepping) * timeStep) / 2);
  });
}
