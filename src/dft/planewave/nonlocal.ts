// The matrices between the projectors of each atom: D, q, and the augmentation charges Q_ij(r) behind them.
// A list of blocks holds one square matrix for each atom, one after another.

import { multiply, solve } from '../../linalg/dense.js';
import { add, identity, type Matrix } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import { addScaled, joinVectors } from '../../numerics/vectors.js';
import { gauntCoefficients } from '../gaunt.js';
import type { Pseudopotential } from '../pseudopotential.js';
import { formFactors } from '../radial.js';
import { addCombination, type Basis, columnCount, overlaps } from './basis.js';
import type { Field, Grid } from './grid.js';
import type { Multipoles } from './multipoles.js';
import type { PlaneWaveProblem } from './problem.js';

/** One radial function times one harmonic, and its share in the entries of a block. */
interface Term {
  form: Float64Array;
  harmonic: number;
  shares: { entry: number; gaunt: number }[];
}

interface Kind {
  size: number;
  bare: Float64Array;
  degree: number;
  terms: Term[];
}

function kindOf(pseudo: Pseudopotential, shells: Float64Array, largest: number): Kind {
  const { projectors, couplings, augmentation } = pseudo;
  const rows = projectors.flatMap(({ l }, radial) =>
    Array.from({ length: 2 * l + 1 }, (_, m) => ({ radial, harmonic: l * l + m })),
  );
  const pairs = rows.flatMap((a) => rows.map((b) => ({ a, b })));
  const bare = Float64Array.from(pairs, ({ a, b }) => (a.harmonic === b.harmonic ? couplings[a.radial][b.radial] : 0));
  if (augmentation.length === 0) return { size: rows.length, bare, degree: 0, terms: [] };
  const highest = Math.max(...projectors.map(({ l }) => l));
  const gaunt = gauntCoefficients(highest);
  const forms = formFactors(pseudo, augmentation, largest);
  const terms = augmentation.flatMap(({ i, j, l }, channel) => {
    const form = forms[channel](shells);
    return Array.from({ length: 2 * l + 1 }, (_, m): Term => {
      const shares = pairs.flatMap(({ a, b }, entry) =>
        Math.min(a.radial, b.radial) === i && Math.max(a.radial, b.radial) === j
          ? [{ entry, gaunt: gaunt(a.harmonic, b.harmonic, l * l + m) }]
          : [],
      );
      return { form, harmonic: l * l + m, shares: shares.filter((share) => Math.abs(share.gaunt) > 1e-12) };
    });
  });
  return { size: rows.length, bare, degree: 2 * highest, terms };
}

export class Nonlocal {
  /** The number of projectors of each atom. */
  readonly blocks: Int32Array;
  /** For each atom, its first projector and its first entry in a list of blocks. */
  readonly atoms: (Kind & { centre: Vector3; first: number; offset: number })[];
  readonly ultrasoft: boolean;
  /** The unscreened D. */
  readonly bare: Float64Array;
  /** q = ∫ Q. Empty where all norms are conserved. */
  readonly charges: Float64Array;
  readonly #grid: Pick<Grid, 'length' | 'volume'>;
  readonly #multipoles: Multipoles;

  constructor(
    { species, atoms, densityCutoff }: PlaneWaveProblem,
    grid: Pick<Grid, 'length' | 'volume'>,
    multipoles: Multipoles,
  ) {
    this.#grid = grid;
    this.#multipoles = multipoles;
    const kinds = species.map(({ pseudopotential }) =>
      kindOf(pseudopotential, multipoles.shells, Math.sqrt(2 * densityCutoff)),
    );
    let [first, offset] = [0, 0];
    this.atoms = atoms.map((atom) => {
      const placed = { ...kinds[atom.species], centre: atom.fractions, first, offset };
      first += placed.size;
      offset += placed.size ** 2;
      return placed;
    });
    this.blocks = Int32Array.from(this.atoms, ({ size }) => size);
    this.bare = joinVectors(this.atoms.map(({ bare }) => bare));
    this.ultrasoft = this.atoms.some(({ terms }) => terms.length > 0);
    this.charges = this.ultrasoft ? this.integrals(new Float64Array(grid.length).fill(1, 0, 1)) : new Float64Array(0);
  }

  /** The blocks ∫ field Q_ij. */
  integrals(field: Field): Float64Array {
    const blocks = new Float64Array(this.bare.length);
    for (const { terms, degree, centre, offset } of this.atoms) {
      if (terms.length === 0) continue;
      const [table, count] = [this.#multipoles.project(field, centre, degree), (degree + 1) ** 2];
      for (const { form, harmonic, shares } of terms) {
        let sum = 0;
        for (let s = 0; s < form.length; s++) sum += form[s] * table[s * count + harmonic];
        for (const { entry, gaunt } of shares) blocks[offset + entry] += gaunt * sum;
      }
    }
    return blocks;
  }

  /** D in a potential. */
  screened(potential: Field): Float64Array {
    return addScaled(this.integrals(potential), 1, this.bare);
  }

  /** into += blocks times the complex overlaps of projectors with bands, each band times its factor. */
  addMixed(into: Float64Array, blocks: Float64Array, projections: Float64Array, factors?: Float64Array): Float64Array {
    const total = this.blocks.reduce((sum, size) => sum + size, 0);
    for (const { size, first, offset } of this.atoms) {
      for (let n = 0; 2 * n * total < projections.length; n++) {
        const at = 2 * (n * total + first);
        for (let i = 0; i < size; i++) {
          for (let j = 0; j < size; j++) {
            const entry = blocks[offset + i * size + j] * (factors ? factors[n] : 1);
            into[at + 2 * i] += entry * projections[at + 2 * j];
            into[at + 2 * i + 1] += entry * projections[at + 2 * j + 1];
          }
        }
      }
    }
    return into;
  }

  #charged(projections: Float64Array): Float64Array {
    return this.addMixed(new Float64Array(projections.length), this.charges, projections);
  }

  /** S times a block. */
  overlapped(basis: Basis, block: Float64Array): Float64Array {
    if (!this.ultrasoft) return block.slice();
    const { projectors } = basis;
    return addCombination(basis, block.slice(), 1, projectors, this.#charged(overlaps(basis, projectors, block)));
  }

  /** Applies S⁻¹ = 1 - β (1 + q β† β)⁻¹ q β† to a block, in place. */
  inverseOverlap(basis: Basis): (block: Float64Array) => Float64Array {
    if (!this.ultrasoft) return (block) => block;
    const { projectors } = basis;
    const rows = columnCount(basis, projectors);
    const matrix = (data: Float64Array): Matrix => ({ rows, cols: data.length / (2 * rows), data });
    const unit = identity(rows);
    const metric = add(unit, matrix(this.#charged(overlaps(basis, projectors, projectors))));
    const middle = solve(metric, matrix(this.#charged(unit.data)));
    return (block) =>
      addCombination(basis, block, -1, projectors, multiply(middle, matrix(overlaps(basis, projectors, block))).data);
  }

  /** density += Σ blocks_ij Q_ij */
  augment(density: Field, blocks: Float64Array): void {
    for (const { terms, degree, centre, offset } of this.atoms) {
      if (terms.length === 0) continue;
      const count = (degree + 1) ** 2;
      const table = new Float64Array(count * this.#multipoles.shells.length);
      for (const { form, harmonic, shares } of terms) {
        const weight =
          shares.reduce((sum, { entry, gaunt }) => sum + gaunt * blocks[offset + entry], 0) / this.#grid.volume;
        for (let s = 0; s < form.length; s++) table[s * count + harmonic] += weight * form[s];
      }
      this.#multipoles.add(density, centre, degree, table);
    }
  }

  /** blocks_ij += Σ_n weights_n Re(a_in* b_jn), from complex overlaps of projectors with bands. */
  addProducts(blocks: Float64Array, a: Float64Array, b: Float64Array, weights: Float64Array): Float64Array {
    const total = this.blocks.reduce((sum, size) => sum + size, 0);
    for (const { size, first, offset } of this.atoms) {
      for (let n = 0; n < weights.length; n++) {
        const at = 2 * (n * total + first);
        for (let i = 0; i < size; i++)
          for (let j = 0; j < size; j++)
            blocks[offset + i * size + j] +=
              weights[n] * (a[at + 2 * i] * b[at + 2 * j] + a[at + 2 * i + 1] * b[at + 2 * j + 1]);
      }
    }
    return blocks;
  }
}
