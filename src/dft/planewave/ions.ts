// The spherical fields that the atoms carry: local potential, core, starting density and point charge.
import { kernels } from '../../linalg/backend.js';
import { AXES, type Vector3, vector } from '../../model/structure.js';
import { innerProduct } from '../../numerics/vectors.js';
import type { Pseudopotential } from '../pseudopotential.js';
import { formFactors, radialIntegral } from '../radial.js';
import { derivative, type Field, type Grid } from './grid.js';
import type { Multipoles } from './multipoles.js';
import type { PlaneWaveProblem } from './problem.js';

export type IonicField = 'local' | 'core' | 'density' | 'charge';

function formsOf(pseudo: Pseudopotential, shells: Float64Array, largest: number): Record<IonicField, Float64Array> {
  const { radii, valence, local, core, density } = pseudo;
  const without = (screening: (r: number) => number): Float64Array =>
    local.map((v, i) => radii[i] * (radii[i] * v + valence * screening(radii[i])));
  // The tail -Z erf(r) / r is transformed in closed form. At G = 0 the other charges cancel all of -Z / r.
  const short = without((r) => 1 - kernels().complementaryError(r));
  const functions = [short, density, ...(core ? [core] : [])].map((values) => ({ l: 0, values }));
  const forms = formFactors(pseudo, functions, largest).map((form) => form(shells));
  const tail = (q: number): number => (4 * Math.PI * valence * Math.exp((-q * q) / 4)) / (q * q);
  return {
    local: forms[0].map((value, s) =>
      s === 0
        ? radialIntegral(
            pseudo,
            without(() => 1),
          )
        : value - tail(shells[s]),
    ),
    density: forms[1],
    core: forms[2] ?? new Float64Array(shells.length),
    charge: shells.map(() => valence),
  };
}

export class Ions {
  readonly #problem: PlaneWaveProblem;
  readonly #grid: Grid;
  readonly #multipoles: Multipoles;
  readonly #forms: Record<IonicField, Float64Array>[];

  constructor(problem: PlaneWaveProblem, grid: Grid, multipoles: Multipoles) {
    this.#problem = problem;
    this.#grid = grid;
    this.#multipoles = multipoles;
    const largest = Math.sqrt(2 * problem.densityCutoff);
    this.#forms = problem.species.map(({ pseudopotential }) => formsOf(pseudopotential, multipoles.shells, largest));
  }

  /** The sum over the atoms, with a factor for each species. */
  field(kind: IonicField, factor: (species: number) => number = () => 1): Field {
    const field = new Float64Array(this.#grid.length);
    const scale = Math.sqrt(4 * Math.PI) / this.#grid.volume;
    const tables = this.#forms.map((forms, species) => forms[kind].map((value) => scale * factor(species) * value));
    for (const { species, fractions } of this.#problem.atoms)
      this.#multipoles.add(field, fractions, 0, tables[species]);
    return field;
  }

  /** On each atom, from the energy ∫ field(kind) `partner`. */
  forces(kind: IonicField, partner: Field): Vector3[] {
    const gradient = AXES.map((axis) => derivative(this.#grid.waves, partner, axis));
    return this.#problem.atoms.map(({ species, fractions }) =>
      vector(
        (axis) =>
          -Math.sqrt(4 * Math.PI) *
          innerProduct(this.#forms[species][kind], this.#multipoles.project(gradient[axis], fractions, 0)),
      ),
    );
  }
}
