// One geometry of a propagation: its orthonormal bases, its gauge, and the forces on states that are not stationary.
import type { MeanField, OrbitalModel } from '../../dft/orbitals/model.js';
import { GreenwaveError } from '../../errors.js';
import { adjointTimes, multiply, timesAdjoint } from '../../linalg/dense.js';
import { independentCombinations } from '../../linalg/dependence.js';
import { hermitianEigen, svd } from '../../linalg/eigen.js';
import { accumulate, type Matrix, range, scale, scaleColumns, spectralPart } from '../../linalg/matrix.js';
import { AXES, moved, type Vector3, vector } from '../../model/structure.js';
import { addScaled, innerProduct } from '../../numerics/vectors.js';
import type { Coupling, Drive } from './coupling.js';
import { LengthGauge } from './length-gauge.js';
import { type Orbitals, occupiedOf, type Run } from './run.js';
import { VelocityGauge } from './velocity-gauge.js';

interface Space {
  overlap: Matrix;
  /** Orthonormal combinations, without the nearly dependent ones. */
  basis: Matrix;
}

export class Frame {
  readonly coupling: Coupling;
  /** Absent for a cell in the velocity gauge. */
  readonly position?: LengthGauge;
  /** ⟨μ|∂ν/∂R⟩ */
  readonly #slopes: Float64Array[];
  readonly #spaces = new Map<string, Space>();

  constructor(
    readonly model: OrbitalModel,
    { gauge, masses }: Pick<Run, 'gauge' | 'masses'>,
  ) {
    this.#slopes = model.fixed.overlapSlopes();
    if (gauge === 'length' || !model.problem.cell) this.position = new LengthGauge(model);
    this.coupling =
      gauge === 'length' && this.position ? this.position : new VelocityGauge(model, this.#slopes, !!masses);
  }

  space(k: Vector3): Space {
    const known = this.#spaces.get(k.join());
    if (known) return known;
    const { pairs, fixed, problem } = this.model;
    const overlap = pairs.atK(fixed.overlap, k);
    const space = { overlap, basis: independentCombinations(overlap, problem.dependence) ?? canonical(overlap) };
    this.#spaces.set(k.join(), space);
    return space;
  }

  /** With the field. `hamiltonians` goes by spin. */
  hamiltonian(hamiltonians: Float64Array[], { k, spin }: Pick<Orbitals, 'k' | 'spin'>, drive: Drive): Matrix {
    return this.coupling.addTo(this.model.pairs.atK(hamiltonians[spin], k), k, drive);
  }

  /** The orbitals in the orthonormal basis. */
  components({ k, vectors }: Orbitals): Matrix {
    const { overlap, basis } = this.space(k);
    return adjointTimes(basis, multiply(overlap, vectors));
  }

  densityMatrices(channels: Orbitals[]): Float64Array[] {
    const { pairs, problem } = this.model;
    const matrices = range(problem.spins).map(() => new Float64Array(pairs.length));
    for (const channel of channels)
      pairs.addFromK(
        timesAdjoint(channel.vectors, occupiedOf(channel)),
        channel.k,
        channel.weight,
        matrices[channel.spin],
      );
    return matrices;
  }

  /**
   * The basis of an earlier geometry, carried here without turning: its overlap with that basis is Hermitian.
   * This takes the term -i Σ V·B of the moving orbitals to second order, and keeps the norm exactly.
   */
  carried(earlier: Frame): (k: Vector3) => Matrix {
    if (earlier === this) return (k) => this.space(k).basis;
    const shifts = this.model.problem.atoms.map(({ position }, a) =>
      moved(position, earlier.model.problem.atoms[a].position, -1),
    );
    const motions = [earlier, this].map((frame) => frame.#motion(shifts));
    return (k) => {
      const [from, to] = [earlier.space(k), this.space(k)];
      if (from.basis.cols !== to.basis.cols)
        throw new GreenwaveError('INACCURATE', 'the number of independent orbitals changed as the ions moved', {
          remedy: 'Lower system.dependence, or take a less diffuse basis',
        });
      const motion = accumulate(earlier.model.pairs.atK(motions[0], k), this.model.pairs.atK(motions[1], k));
      const between = accumulate(
        accumulate(scale(spectralPart(motion), [0, -0.25]), from.overlap, 0.5),
        to.overlap,
        0.5,
      );
      const { u, v } = svd(adjointTimes(from.basis, multiply(between, to.basis)));
      return multiply(to.basis, timesAdjoint(v, u));
    };
  }

  /** -∂E/∂R at fixed coefficients, plus Σ f (c† H S⁻¹ B c + c.c.), and the pull of the field on the ions. */
  forces(channels: Orbitals[], field: MeanField, drive: Drive): Vector3[] {
    const { pairs, problem } = this.model;
    const weighted = new Float64Array(pairs.length);
    for (const channel of channels) {
      const { basis } = this.space(channel.k);
      const pushed = multiply(this.hamiltonian(field.hamiltonians, channel, drive), channel.vectors);
      const rates = multiply(basis, adjointTimes(basis, pushed));
      pairs.addFromK(timesAdjoint(rates, occupiedOf(channel)), channel.k, 2 * channel.weight, weighted);
    }
    const forces = this.coupling.forces(channels, field, drive);
    for (const pair of pairs.list) {
      const pull = vector((axis) => innerProduct(pairs.block(weighted, pair), pairs.block(this.#slopes[axis], pair)));
      forces[pair.second] = moved(forces[pair.second], pull);
    }
    return forces.map((force, a) => moved(force, drive.field, problem.species[problem.atoms[a].species].charge));
  }

  /** Σ shift·B */
  #motion(shifts: Vector3[]): Float64Array {
    const { pairs } = this.model;
    const motion = new Float64Array(pairs.length);
    for (const pair of pairs.list)
      for (const axis of AXES)
        addScaled(pairs.block(motion, pair), shifts[pair.second][axis], pairs.block(this.#slopes[axis], pair));
    return motion;
  }
}

function canonical(overlap: Matrix): Matrix {
  const { values, vectors } = hermitianEigen(overlap);
  return scaleColumns(
    vectors,
    values.map((value) => 1 / Math.sqrt(value)),
  );
}

export const within = (basis: Matrix, a: Matrix): Matrix => adjointTimes(basis, multiply(a, basis));
