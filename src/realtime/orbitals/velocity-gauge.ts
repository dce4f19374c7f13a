// H(a) = (p + a)² / 2 + exp(-i a·r) V_nl exp(i a·r) + V, and the velocity ∂H/∂a that goes with it.
import type { MeanField, OrbitalModel } from '../../dft/orbitals/model.js';
import { kernels } from '../../linalg/backend.js';
import { adjointTimes, multiply, product, timesAdjoint } from '../../linalg/dense.js';
import { accumulate, type Matrix, range, scale } from '../../linalg/matrix.js';
import { AXES, dot, moved, norm, scaled, type Vector3, vector, vectorAt } from '../../model/structure.js';
import { addScaled, innerProduct, splitVector } from '../../numerics/vectors.js';
import type { Coupling, Drive } from './coupling.js';
import { type Overlaps, PhasedProjectors } from './phased-projectors.js';
import { type Orbitals, occupiedOf } from './run.js';

/** All that one value of a needs. */
interface Phased {
  /** a·∂S/∂R, which times i is a·p. */
  momentum: Float64Array;
  overlaps: Overlaps;
  derivatives?: Overlaps[];
  /** What it adds to H, by k-point. */
  terms: Map<string, Matrix>;
}

/** In bohr, for the second derivatives of the overlap. */
const SHIFT = 1e-3;
const NONE: Vector3 = [0, 0, 0];

export class VelocityGauge implements Coupling {
  readonly #model: OrbitalModel;
  readonly #slopes: Float64Array[];
  /** Absent where no atom has any. */
  readonly #projectors?: PhasedProjectors;
  readonly #plain: Overlaps;
  /** The two ends of a step. */
  readonly #recent = new Map<string, Phased>();

  constructor(model: OrbitalModel, slopes: Float64Array[], withForces: boolean) {
    const projectors = new PhasedProjectors(model, withForces);
    this.#model = model;
    this.#slopes = slopes;
    this.#projectors = projectors.owners.length > 0 ? projectors : undefined;
    this.#plain = projectors.overlaps(NONE);
  }

  addTo(hamiltonian: Matrix, k: Vector3, { potential }: Drive): Matrix {
    if (norm(potential) === 0) return hamiltonian;
    const phased = this.#at(potential);
    const terms = phased.terms.get(k.join()) ?? this.#termsOf(phased, k);
    phased.terms.set(k.join(), terms);
    return accumulate(hamiltonian, terms);
  }

  measure(channels: Orbitals[], { potential: a }: Drive): { energy: number; velocity: Vector3 } {
    const { electrons } = this.#model.problem;
    const imaginary = this.#imaginaryPart(channels);
    const momentum = vector((axis) => -innerProduct(imaginary, this.#slopes[axis]));
    let energy = dot(a, momentum) + (electrons * dot(a, a)) / 2;
    let velocity = moved(momentum, a, electrons);
    const projectors = this.#projectors;
    if (!projectors) return { energy, velocity };
    const phased = this.#at(a);
    phased.derivatives ??= projectors.derivatives(a);
    const { overlaps, derivatives } = phased;
    for (const channel of channels) {
      const [now, plain] = [overlaps, this.#plain].map((part) => projected(projectors, part, channel));
      energy += now.energy - plain.energy;
      const slope = vector((axis) => innerProduct(now.weights.data, projectors.atK(derivatives[axis], channel.k).data));
      velocity = moved(velocity, slope, 2);
    }
    return { energy, velocity };
  }

  forces(channels: Orbitals[], field: MeanField, { potential: a }: Drive): Vector3[] {
    const usual = this.#model.forces(field, new Float64Array(this.#model.pairs.length));
    if (norm(a) === 0) return usual;
    const forces = Float64Array.from(usual.flat());
    this.#addMomentumForces(channels, a, forces);
    if (this.#projectors) {
      this.#addProjectorForces(this.#projectors, channels, a, 1, forces);
      this.#addProjectorForces(this.#projectors, channels, NONE, -1, forces);
    }
    return usual.map((_, atom) => vectorAt(forces, 3 * atom));
  }

  #termsOf({ momentum, overlaps }: Phased, k: Vector3): Matrix {
    const terms = scale(this.#model.pairs.atK(momentum, k), [0, 1]);
    const projectors = this.#projectors;
    if (!projectors) return terms;
    for (const [n, part] of [overlaps, this.#plain].entries()) {
      const o = projectors.atK(part, k);
      product(multiply(o, projectors.couplings), 'N', o, 'C', 1 - 2 * n, terms);
    }
    return terms;
  }

  #addMomentumForces(channels: Orbitals[], a: Vector3, forces: Float64Array): void {
    const { pairs, tables, problem } = this.#model;
    const imaginary = this.#imaginaryPart(channels);
    const shift = scaled(a, SHIFT / norm(a));
    for (const pair of pairs.list) {
      const [first, second] = [pair.first, pair.second].map((atom) => problem.atoms[atom].species);
      if (pair.first === pair.second || first > second) continue;
      const bonds = Float64Array.from([1, -1].flatMap((sign) => moved(pair.bond, shift, sign)));
      const slopes = splitVector(kernels().twoCentreBlocks(tables.orbitals(first, second)[0], bonds, true), 6);
      const [block, factor] = [pairs.block(imaginary, pair), ((first < second ? 2 : 1) * norm(a)) / (2 * SHIFT)];
      for (const axis of AXES) {
        const force = factor * (innerProduct(block, slopes[axis]) - innerProduct(block, slopes[axis + 3]));
        forces[3 * pair.second + axis] += force;
        forces[3 * pair.first + axis] -= force;
      }
    }
  }

  #addProjectorForces(
    projectors: PhasedProjectors,
    channels: Orbitals[],
    a: Vector3,
    sign: number,
    forces: Float64Array,
  ): void {
    const atoms = this.#model.pairs.sizes.flatMap((size, atom) => range(size).map(() => atom));
    const [overlaps, slopes] = [projectors.overlaps(a), AXES.map((axis) => projectors.overlaps(a, axis))];
    for (const channel of channels) {
      const weights = projected(projectors, overlaps, channel).weights.data;
      for (const axis of AXES) {
        const { data } = projectors.atK(slopes[axis], channel.k);
        let at = 0;
        for (const centre of projectors.owners)
          for (const atom of atoms) {
            const slope = 2 * sign * (weights[at] * data[at] + weights[at + 1] * data[at + 1]);
            forces[3 * atom + axis] += slope;
            forces[3 * centre + axis] -= slope;
            at += 2;
          }
      }
    }
  }

  #imaginaryPart(channels: Orbitals[]): Float64Array {
    const { pairs } = this.#model;
    const imaginary = new Float64Array(pairs.length);
    for (const channel of channels)
      pairs.addFromK(
        timesAdjoint(scale(channel.vectors, [0, 1]), occupiedOf(channel)),
        channel.k,
        channel.weight,
        imaginary,
      );
    return imaginary;
  }

  #at(a: Vector3): Phased {
    const known = this.#recent.get(a.join());
    if (known) return known;
    const momentum = new Float64Array(this.#model.pairs.length);
    for (const axis of AXES) addScaled(momentum, a[axis], this.#slopes[axis]);
    const phased = { momentum, overlaps: this.#projectors?.overlaps(a) ?? [], terms: new Map() };
    if (this.#recent.size > 1) this.#recent.delete([...this.#recent.keys()][0]);
    this.#recent.set(a.join(), phased);
    return phased;
  }
}

/** The nonlocal energy of a channel, and half its derivative by the overlaps. */
function projected(
  projectors: PhasedProjectors,
  overlaps: Overlaps,
  channel: Orbitals,
): { energy: number; weights: Matrix } {
  const o = projectors.atK(overlaps, channel.k);
  const coupled = multiply(projectors.couplings, adjointTimes(o, channel.vectors));
  const weights = product(occupiedOf(channel), 'N', coupled, 'C', channel.weight);
  return { energy: innerProduct(weights.data, o.data), weights };
}
