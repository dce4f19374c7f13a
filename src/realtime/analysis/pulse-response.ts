// The dipole, the stored energy and the excited electrons under other pulses. Each pair is an oscillator,
// with q + ip = 2 δρ / √(2 Δf), dq/dt = ω p, and dp/dt = -ω q - v - the term of the induced potential.
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { type Vector3, vector } from '../../model/structure.js';
import { blocksOf, dipoleAlong, type Run } from './run.js';
import { addDipoles } from './spectrum.js';

/** One pulse, at the times of its weights. */
export interface Convolved {
  weights: RealMatrix[];
  /** v and dv/dt. */
  field: number[];
  slope: number[];
}

export interface Snapshot {
  dipole: Vector3;
  /** What the molecule has gained, without its energy in the field. */
  energy: number;
  interactionEnergy: number;
  resonantEnergy: number;
  resonantInteractionEnergy: number;
  fieldEnergy: number;
  power: number;
  excitedElectrons: number;
  /** Of each pair, where they are kept. */
  pairs?: { q: Float64Array; p: Float64Array; energy: Float64Array };
}

/** By pulse and time. `resonance` is the range of energies of the pairs that count as resonant. */
export function pulseResponse(
  run: Run,
  pulses: Convolved[],
  resonance: readonly [number, number],
  keepPairs: boolean,
): Snapshot[][] {
  const { levels, occupations, from, to } = run;
  const each = (): Float64Array => new Float64Array(from.length);
  const totals = pulses.map(({ field }) =>
    field.map(() => ({
      ...{ energy: 0, interactionEnergy: 0, resonantEnergy: 0, fieldEnergy: 0, power: 0, excitedElectrons: 0 },
      resonantInteractionEnergy: 0,
      ...(keepPairs && { pairs: { q: each(), p: each(), energy: each() } }),
    })),
  );
  const dipoles = pulses.map(({ field }) => realZeros(field.length, 3));
  for (const { first, parts } of blocksOf(run, 3 * Math.max(...pulses.map(({ field }) => field.length)))) {
    for (const [n, { weights, field, slope }] of pulses.entries()) {
      const [qs, ps] = parts.map((part) => weights.map((weight) => realProduct(weight, 'N', part, 'N')));
      addDipoles(run, first, qs[0], dipoles[n]);
      for (const pair of range(parts[0].cols, first)) {
        const gap = levels[to[pair]] - levels[from[pair]];
        const root = Math.sqrt(2 * (occupations[from[pair]] - occupations[to[pair]]));
        const [scale, coupling] = [2 / root, root * dipoleAlong(run, pair)];
        for (let m = 0, at = (pair - first) * field.length; m < field.length; m++, at++) {
          const [q, dq, ddq] = [scale * qs[0].values[at], scale * qs[1].values[at], scale * qs[2].values[at]];
          const [p, dp, ddp] = [scale * ps[0].values[at], scale * ps[1].values[at], scale * ps[2].values[at]];
          const [v, total] = [coupling * field[m], totals[n][m]];
          const energy = (p * dq - q * dp - v * q) / 2;
          total.energy += energy;
          const interaction = -(gap * q * q + q * dp + v * q) / 2;
          total.interactionEnergy += interaction;
          if (gap >= resonance[0] && gap <= resonance[1]) {
            total.resonantEnergy += energy;
            total.resonantInteractionEnergy += interaction;
          }
          total.fieldEnergy += v * q;
          total.power += (p * ddq - q * ddp - v * dq - coupling * slope[m] * q) / 2;
          total.excitedElectrons += (p * p + q * q) / 2;
          if (total.pairs) [total.pairs.q[pair], total.pairs.p[pair], total.pairs.energy[pair]] = [q, p, energy];
        }
      }
    }
  }
  return totals.map((list, n) =>
    list.map((total, m) => ({ dipole: vector((axis) => dipoles[n].values[m + axis * list.length]), ...total })),
  );
}
