// Peierls phases of a uniform field. Each lead has the Landau gauge that repeats along it.
import { cross, dot, moved, norm, scaled, type Vector3 } from '../structure.js';
import { UNIT_VECTORS } from './lattice.js';

/** The directions along which the gauges of two sets of sites repeat. */
export type Gauges = readonly [to: Vector3, from: Vector3];

/**
 * The phase of an electron's hop, -2π ∫A·dl, with the field in flux quanta for each unit of area. The gauge that repeats
 * along t is A = B × r / 2 + ∇χ, with χ = -(t·r) (B × t)·r / 2. A hop between two gauges takes the difference of their χ.
 */
export function peierlsPhase(field: Vector3, gauges: Gauges): (bond: Float64Array) => number {
  const [to, from] = gauges.map((direction) => scaled(direction, 1 / norm(direction)));
  const chi = (t: Vector3, r: Vector3): number => (-dot(t, r) * dot(cross(field, t), r)) / 2;
  const [ax, ay, az] = UNIT_VECTORS.map((axis) => {
    const across = moved(axis, from, -dot(from, axis));
    return scaled(moved(cross(field, across), from, -dot(cross(field, from), across)), 0.5);
  });
  const alike = norm(cross(to, from)) === 0;
  return (bond) => {
    let integral = 0;
    for (let i = 0; i < 3; i++) integral += (ax[i] * bond[0] + ay[i] * bond[1] + az[i] * bond[2]) * bond[3 + i];
    if (alike) return -2 * Math.PI * integral;
    const end: Vector3 = [bond[0] + bond[3] / 2, bond[1] + bond[4] / 2, bond[2] + bond[5] / 2];
    return -2 * Math.PI * (integral + chi(to, end) - chi(from, end));
  };
}
