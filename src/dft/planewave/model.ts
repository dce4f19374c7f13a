// The Kohn-Sham model of a problem: from bands to the density, and from the density to the Hamiltonian.
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { AXES, type Vector3 } from '../../model/structure.js';
import { addScaled, splitVector, timesEach } from '../../numerics/vectors.js';
import { exchangeCorrelation, isSemilocal } from '../functional.js';
import { gridFactors, latticeRotations, noSymmetry, type Operation, type Rotation, spaceGroup } from '../symmetry.js';
import { type AtomicColumns, atomicColumns, type Basis, basisAt, overlaps } from './basis.js';
import { derivative, type Field, Grid } from './grid.js';
import { Ions } from './ions.js';
import { imageCorrection } from './isolated.js';
import { Multipoles } from './multipoles.js';
import { Nonlocal } from './nonlocal.js';
import type { PlaneWaveProblem } from './problem.js';

/** A potential as the orbitals of one spin feel it. */
export interface Screening {
  /** On the smooth grid. */
  values: Float64Array;
  /** The blocks D. */
  couplings: Float64Array;
}

export interface Interaction {
  /** Hartree and exchange-correlation together, for each spin. */
  potentials: Field[];
  hartree: Field;
  hartreeEnergy: number;
  xcEnergy: number;
}

export interface WeightedBands {
  basis: Basis;
  spin: number;
  psi: Float64Array;
  /** The electrons in each of the leading bands. */
  weights: Float64Array;
}

export function totalOf(fields: readonly Field[]): Field {
  return fields.length === 1 ? fields[0] : addScaled(fields[0].slice(), 1, fields[1]);
}

export class KohnSham {
  readonly problem: PlaneWaveProblem;
  readonly latticeRotations: Rotation[];
  readonly operations: Operation[];
  /** Of the density and the potential. */
  readonly grid: Grid;
  /** Of products of orbitals. Its waves are the first of `grid`. */
  readonly smooth: Grid;
  readonly ions: Ions;
  readonly nonlocal: Nonlocal;
  readonly local: Field;
  /** The part of the Coulomb kernel that takes the images away. */
  readonly images: Float64Array | undefined;
  readonly #coulomb: Float64Array;
  readonly #core: Field | undefined;
  readonly projectors: AtomicColumns;
  #orbitals: AtomicColumns | undefined;

  constructor(problem: PlaneWaveProblem) {
    const { cell, cutoff, densityCutoff, symmetry } = problem;
    this.problem = problem;
    this.latticeRotations = symmetry === 'none' ? [noSymmetry(problem)[0].rotation] : latticeRotations(cell);
    this.operations = spaceGroup(problem, this.latticeRotations, symmetry === 'all');
    const factors = gridFactors(this.operations);
    this.grid = new Grid(cell, densityCutoff, { inner: 4 * cutoff, factors, shape: problem.grid });
    this.smooth =
      densityCutoff > 4 * cutoff ? new Grid(cell, 4 * cutoff, { factors, shape: problem.smoothGrid }) : this.grid;
    const multipoles = new Multipoles(this.grid);
    this.ions = new Ions(problem, this.grid, multipoles);
    this.nonlocal = new Nonlocal(problem, this.grid, multipoles);
    this.projectors = atomicColumns(problem, 'projectors');
    this.#core = problem.species.some(({ pseudopotential }) => pseudopotential.core)
      ? this.ions.field('core')
      : undefined;
    this.local = this.ions.field('local');
    this.#coulomb = this.grid.filter((square) => (square > 0 ? (4 * Math.PI) / square : 0));
    this.images = problem.isolated ? imageCorrection(this.grid, densityCutoff) : undefined;
    if (this.images) {
      addScaled(this.#coulomb, 1, this.images);
      addScaled(this.local, -1, timesEach(this.images, this.ions.field('charge')));
    }
  }

  basis(k: Vector3): Basis {
    return basisAt(this.problem, k, this.projectors);
  }

  /** Those of the free atoms. */
  orbitals(basis: Basis): Float64Array {
    this.#orbitals ??= atomicColumns(this.problem, 'orbitals');
    return this.#orbitals(basis);
  }

  /** Of each spin, augmented but not symmetrised. `box` is that of the orbitals. */
  densities(box: KernelObject<'FftBox'>, sets: readonly WeightedBands[]): Field[] {
    const { grid, smooth, nonlocal, problem } = this;
    const values = new Float64Array(problem.spins * smooth.points);
    const runs = splitVector(values, problem.spins);
    const blocks = runs.map(() => new Float64Array(nonlocal.bare.length));
    for (const { basis, spin, psi, weights } of sets) {
      kernels().addBandDensity(
        box,
        basis.miller,
        basis.real,
        psi,
        weights.map((weight) => weight / grid.volume),
        runs[spin],
      );
      if (!nonlocal.ultrasoft) continue;
      const projections = overlaps(basis, basis.projectors, psi);
      nonlocal.addProducts(blocks[spin], projections, projections, weights);
    }
    return smooth.fields(values).map((field, spin) => {
      const density = new Float64Array(grid.length);
      density.set(field);
      nonlocal.augment(density, blocks[spin]);
      return density;
    });
  }

  /** What the functional sees: the densities with the core. */
  withCore(densities: readonly Field[]): readonly Field[] {
    const core = this.#core;
    return core ? densities.map((density) => addScaled(density.slice(), 1 / densities.length, core)) : densities;
  }

  hartree(density: Field): Field {
    return timesEach(this.#coulomb, density);
  }

  /** `lift` is added to the density on the grid, for the functional only. */
  interaction(densities: readonly Field[], lift?: Float64Array): Interaction {
    const {
      grid,
      problem: { functional, spins },
    } = this;
    const total = totalOf(densities);
    const hartree = this.hartree(total);
    const charges = this.withCore(densities);
    const slopes = isSemilocal(functional)
      ? charges.flatMap((n) => AXES.map((axis) => derivative(grid.waves, n, axis)))
      : [];
    // In one block, so that the transforms pair up.
    const values = grid.values([...charges, ...slopes]);
    if (lift) addScaled(values, 1, lift);
    const split = spins * grid.points;
    const { energy, potential } = exchangeCorrelation(
      functional,
      spins,
      values.subarray(0, split),
      values.subarray(split),
    );
    if (slopes.length > 0) values.set(potential);
    const fields = grid.fields(slopes.length > 0 ? values : potential);
    const potentials = fields.slice(0, spins).map((field) => addScaled(field.slice(), 1, hartree));
    for (const [n, flux] of fields.slice(spins).entries())
      addScaled(potentials[Math.floor(n / 3)], -1, derivative(grid.waves, flux, n % 3));
    return {
      potentials,
      hartree,
      hartreeEnergy: grid.integral(hartree, total) / 2,
      xcEnergy: (energy * grid.volume) / grid.points,
    };
  }

  /** Adds the ions to the potential of the electrons, for each spin. */
  screening(potentials: readonly Field[]): Screening[] {
    const totals = potentials.map((potential) => addScaled(potential.slice(), 1, this.local));
    const values = splitVector(this.smooth.values(totals), totals.length);
    return totals.map((total, spin) => ({ values: values[spin], couplings: this.nonlocal.screened(total) }));
  }

  dispose(): void {
    this.grid.dispose();
    this.smooth.dispose();
  }
}
