// The total energy of a ground state, and its derivatives by the positions.
import { AXES, moved, ORIGIN, type Vector3, vector } from '../../model/structure.js';
import { addScaled, innerProduct, sumOf, timesEach } from '../../numerics/vectors.js';
import { ewald } from '../ewald.js';
import { type Operation, symmetricForces } from '../symmetry.js';
import type { LoopState } from './band-loop.js';
import { overlaps } from './basis.js';
import { derivative, type Field } from './grid.js';
import type { GroundState } from './ground-state.js';
import { type Interaction, type KohnSham, totalOf } from './model.js';

export interface EnergyTerms {
  oneElectron: number;
  hartree: number;
  xc: number;
  ewald: number;
  /** -TS */
  smearing: number;
}

/** From moving the projectors, in D and in S, and the augmentation charges. */
function nonlocalForces(
  { nonlocal, grid, local }: KohnSham,
  { channels, screening, interaction }: GroundState,
): Vector3[] {
  const zeros = (): Float64Array => new Float64Array(nonlocal.bare.length);
  // Entry by entry of the blocks, for each axis.
  const slopes = AXES.map(zeros);
  const occupancies = screening.map(zeros);
  for (const { basis, spin, psi, weights, values } of channels) {
    const filled = psi.subarray(0, 2 * basis.kinetic.length * weights.length);
    const projections = overlaps(basis, basis.projectors, filled);
    nonlocal.addProducts(occupancies[spin], projections, projections, weights);
    for (const axis of AXES) {
      const shifted = overlaps(basis, basis.projectors, derivative(basis, filled, axis));
      const change = (by: Float64Array): Float64Array => nonlocal.addProducts(zeros(), shifted, projections, by);
      addScaled(slopes[axis], 2, timesEach(screening[spin].couplings, change(weights)));
      if (nonlocal.ultrasoft)
        addScaled(slopes[axis], -2, timesEach(nonlocal.charges, change(timesEach(weights, values))));
    }
  }
  for (const [spin, potential] of nonlocal.ultrasoft ? interaction.potentials.entries() : []) {
    const total = addScaled(potential.slice(), 1, local);
    for (const axis of AXES)
      addScaled(slopes[axis], 1, timesEach(occupancies[spin], nonlocal.integrals(derivative(grid.waves, total, axis))));
  }
  return nonlocal.atoms.map(({ offset, size }) =>
    vector((axis) => -sumOf(slopes[axis].subarray(offset, offset + size * size), (x) => x)),
  );
}

/** What a treatment of spin adds to the energy and the forces. Potentials are of the electrons, and means over spin. */
export interface ElectronicPart extends Pick<Interaction, 'hartree' | 'hartreeEnergy' | 'xcEnergy'> {
  density: Field;
  /** Of that density, and of the one whose Hamiltonian the bands solve. */
  potential: Field;
  inputPotential: Field;
  /** The energy of the density and the magnetisation in the potentials that the bands feel. */
  doubleCounting: number;
  nonlocalForces: Vector3[];
  /** Those that the state keeps. */
  operations: Operation[];
}

export interface EnergyAndForces {
  terms: EnergyTerms;
  forces: Vector3[];
}

export function energyAndForces(model: KohnSham, state: GroundState): EnergyAndForces {
  const { grid } = model;
  const final = model.interaction(state.output);
  const mean = (fields: Field[]): Field => addScaled(new Float64Array(grid.length), 1 / fields.length, totalOf(fields));
  return withIons(model, state, {
    ...final,
    density: totalOf(state.output),
    potential: mean(final.potentials),
    inputPotential: mean(state.interaction.potentials),
    doubleCounting: sumOf(state.output, (n, spin) => grid.integral(n, state.interaction.potentials[spin])),
    nonlocalForces: nonlocalForces(model, state),
    operations: model.operations,
  });
}

export function withIons(model: KohnSham, state: LoopState, final: ElectronicPart): EnergyAndForces {
  const { problem, grid, ions, images } = model;
  const { density, potential } = final;
  const lattice = ewald(
    problem,
    problem.atoms.map(({ species }) => problem.species[species].pseudopotential.valence),
  );
  const parts = [
    lattice.forces,
    final.nonlocalForces,
    ions.forces('local', density),
    // What is left of the SCF error, if the density moves with the atoms: Chan, Bohnen and Ho, PRB 47, 4771 (1993).
    ions.forces('density', addScaled(potential.slice(), -1, final.inputPotential)),
  ];
  if (problem.species.some(({ pseudopotential }) => pseudopotential.core))
    parts.push(ions.forces('core', addScaled(potential.slice(), -1, final.hartree)));
  if (images) {
    const charge = ions.field('charge');
    lattice.energy += grid.integral(charge, timesEach(images, charge)) / 2;
    parts.push(ions.forces('charge', timesEach(images, addScaled(charge, -1, density))));
  }
  const forces = problem.atoms.map((_, a) => parts.reduce((sum, part) => moved(sum, part[a]), ORIGIN));
  // The grid of the functional breaks translation symmetry slightly.
  const net = forces.reduce((sum, force) => moved(sum, force), ORIGIN);
  const bands = sumOf(state.channels, ({ weights, values }) => innerProduct(weights, values));
  return {
    terms: {
      oneElectron: bands - final.doubleCounting,
      hartree: final.hartreeEnergy,
      xc: final.xcEnergy,
      ewald: lattice.energy,
      smearing: state.occupied.smearingEnergy,
    },
    forces: symmetricForces(
      forces.map((force) => moved(force, net, -1 / forces.length)),
      problem.cell,
      final.operations,
    ),
  };
}
