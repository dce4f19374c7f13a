// Crank-Nicolson steps of i S ψ' = H ψ at Γ: Qian, Li, Lin and Yip, Phys. Rev. B 73, 035408 (2006).
//
// H and S are real there. An orbital is two real functions, its real and imaginary part, which share each transform.

import type { Basis } from '../dft/planewave/basis.js';
import { type Field, reachOf } from '../dft/planewave/grid.js';
import { type KohnSham, type Screening, totalOf } from '../dft/planewave/model.js';
import { rippleFloor } from '../dft/planewave/ripple.js';
import { kernels } from '../linalg/backend.js';
import { over } from '../linalg/complex.js';
import type { KernelObject } from '../linalg/kernel-object.js';
import { ORIGIN } from '../model/structure.js';
import { addComplex, solveSymmetric } from '../numerics/cocg.js';
import { addScaled, splitVector } from '../numerics/vectors.js';

export interface Orbital {
  spin: number;
  electrons: number;
  /** About its energy, which only speeds up the solver. */
  level: number;
  psi: Float64Array;
}

export interface Stepping {
  timeStep: number;
  /** The zero of energy. The phase error of a step grows with the cube of the distance from it. */
  origin: number;
  /** Of each linear solution. */
  tolerance: number;
}

/** The predictor only sets the potential at the end of the step, and may be this much rougher. */
const PREDICTOR_SLACK = 100;

/** In electrons/bohr³: the least floor of the density. Lower ones let the kick act in second order. */
const DENSITY_FLOOR = 1e-7;

export class Propagator {
  readonly model: KohnSham;
  readonly basis: Basis;
  readonly box: KernelObject<'FftBox'>;

  readonly #anchor: { lift: Float64Array; potentials: Field[] } | undefined;

  /**
   * `ground` holds the orbitals at rest. Changes of the potential are taken about a density that is moved away from
   * zero, while the potential at rest stays that of the ground state.
   */
  constructor(model: KohnSham, ground?: readonly Orbital[]) {
    this.model = model;
    this.basis = model.basis(ORIGIN);
    this.box = kernels().fftBox(Int32Array.from(model.smooth.shape), reachOf([this.basis.miller]));
    if (!ground) return;
    const densities = this.densities(ground);
    const values = model.grid.values(model.withCore(densities));
    const total = totalOf(splitVector(values, densities.length));
    const floor = Math.max(DENSITY_FLOOR, rippleFloor(total));
    const lift = values.map(
      (n, at) => (total[at % total.length] < 0 ? -1 : 1) * Math.hypot(n, floor / densities.length) - n,
    );
    const [plain, lifted] = [undefined, lift].map((added) => model.interaction(densities, added).potentials);
    this.#anchor = { lift, potentials: plain.map((potential, spin) => addScaled(potential, -1, lifted[spin])) };
  }

  /** H ψ and S ψ, for a block of real functions. */
  apply(
    { values, couplings }: Screening,
    psi: Float64Array,
    kinetic = this.basis.kinetic,
  ): { h: Float64Array; s: Float64Array } {
    const { blocks, charges } = this.model.nonlocal;
    const [h, s] = [new Float64Array(psi.length), new Float64Array(psi.length)];
    kernels().applyKohnSham(
      this.box,
      this.basis.miller,
      true,
      kinetic,
      values,
      this.basis.projectors,
      blocks,
      couplings,
      charges,
      psi,
      h,
      s,
    );
    return { h, s };
  }

  densities(orbitals: readonly Orbital[]): Field[] {
    const sets = orbitals.map(({ spin, electrons, psi }) => ({
      basis: this.basis,
      spin,
      psi,
      weights: Float64Array.of(electrons, electrons),
    }));
    return this.model.densities(this.box, sets);
  }

  /** The Hamiltonian of a density, with its D. */
  screening(densities: readonly Field[]): Screening[] {
    const { potentials } = this.model.interaction(densities, this.#anchor?.lift);
    for (const [spin, rest] of this.#anchor?.potentials.entries() ?? []) addScaled(potentials[spin], 1, rest);
    return this.model.screening(potentials);
  }

  /** One step in a given Hamiltonian, from a `guess` of the outcome where there is one. */
  step(screening: Screening[], orbital: Orbital, { timeStep, origin, tolerance }: Stepping, guess?: Orbital): Orbital {
    const { psi, spin, level } = orbital;
    const [tau, half, { kinetic }] = [timeStep / 2, psi.length / 2, this.basis];
    const system = {
      apply: (x: Float64Array): Float64Array => {
        const { h, s } = this.apply(screening[spin], x);
        return addComplex(s, [0, tau], addScaled(h, -origin, s));
      },
      precondition(r: Float64Array): Float64Array {
        const z = new Float64Array(r.length);
        for (let i = 0; i < half; i++) {
          const t = tau * kinetic[i >> 1];
          z[i] = (r[i] + t * r[half + i]) / (1 + t * t);
          z[half + i] = (r[half + i] - t * r[i]) / (1 + t * t);
        }
        return z;
      },
    };
    // The mean y of the old and the new orbital solves (S + iτH) y = S ψ.
    const mean = new Float64Array(psi.length);
    if (guess) addScaled(addScaled(mean, 0.5, psi), 0.5, guess.psi);
    else addComplex(mean, over([1, 0], [1, tau * (level - origin)]), psi);
    solveSymmetric(system, this.model.nonlocal.overlapped(this.basis, psi), mean, tolerance);
    return { ...orbital, psi: addScaled(addScaled(mean, 1, mean), -1, psi) };
  }

  /** A step of second order: in the mean of the Hamiltonian now and that of a predicted step. */
  selfConsistentStep(orbitals: readonly Orbital[], densities: readonly Field[], stepping: Stepping): Orbital[] {
    const now = this.screening(densities);
    const rough = { ...stepping, tolerance: PREDICTOR_SLACK * stepping.tolerance };
    const predicted = orbitals.map((orbital) => this.step(now, orbital, rough));
    const mean = (a: Float64Array, b: Float64Array): Float64Array => addScaled(addScaled(a, -0.5, a), 0.5, b);
    const middle = this.screening(this.densities(predicted)).map(({ values, couplings }, spin) => ({
      values: mean(values, now[spin].values),
      couplings: mean(couplings, now[spin].couplings),
    }));
    return orbitals.map((orbital, n) => this.step(middle, orbital, stepping, predicted[n]));
  }

  dispose(): void {
    this.box.dispose();
  }
}
