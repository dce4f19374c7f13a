// Peierls phases of a uniform field. Each lead has the Landau gauge that repeats along it.
import { AXES, cross, dot, moved, norm, scaled, UNIT_VECTORS, type Vector3 } from '../structure.js';

/** The directions along which the gauges of two sets of sites repeat. */
export type Gauges = readonly [to: Vector3, from: Vector3];

export interface PeierlsPhase {
  /** Takes the values of BOND_NAMES. */
  angleOf(bond: Float64Array): number;
  /** Within one gauge the angle is step · (potential midpoint), with these three rows. */
  potential?: Float64Array;
}

/**
 * The phase of an electron's hop, -2π ∫A·dl, with the field in flux quanta for each unit of area. The gauge that repeats
 * along t is A = B × r / 2 + ∇χ, with χ = -(t·r) (B × t)·r / 2. A hop between two gauges takes the difference of their χ.
 */
export function peierlsPhase(field: Vector3, gauges: Gauges): PeierlsPhase {
  const [to, from] = gauges.map((direction) => scaled(direction, 1 / norm(direction)));
  const chi = (t: Vector3, r: Vector3): number => (-dot(t, r) * dot(cross(field, t), r)) / 2;
  const [ax, ay, az] = UNIT_VECTORS.map((axis) => {
    const across = moved(axis, from, -dot(from, axis));
    return scaled(moved(cross(field, across), from, -dot(cross(field, from), across)), 0.5);
  });
  const alike = norm(cross(to, from)) === 0;
  const potential = Float64Array.from(
    AXES.flatMap((i) => [ax[i], ay[i], az[i]]),
    (entry) => -2 * Math.PI * entry,
  );
  function angleOf(bond: Float64Array): number {
    let angle = 0;
    for (let i = 0; i < 3; i++)
      angle +=
        (potential[3 * i] * bond[0] + potential[3 * i + 1] * bond[1] + potential[3 * i + 2] * bond[2]) * bond[3 + i];
    if (alike) return angle;
    const end: Vector3 = [bond[0] + bond[3] / 2, bond[1] + bond[4] / 2, bond[2] + bond[5] / 2];
    return angle - 2 * Math.PI * (chi(to, end) - chi(from, end));
  }
  return { angleOf, potential: alike ? potential : undefined };
}
