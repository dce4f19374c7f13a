// Coulomb integrals between the atom-centred products of two atoms, and the potentials of those products.
import { quotient, type RadialTable, radialTable, reachOf, sampled, sizeOf } from '../../dft/orbitals/radial-table.js';
import { couplingsOf, waveStep } from '../../dft/orbitals/two-centre.js';
import { kernels } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { norm, type Vector3 } from '../../model/structure.js';
import { factorial } from '../../numerics/harmonics.js';
import { joinVectors, splitVector } from '../../numerics/vectors.js';
import type { LogGrid } from './log-grid.js';
import { type AtomProducts, productReach } from './on-site.js';

/** The shells of one species and one l. */
interface Group {
  l: number;
  /** Its first function within the atom. */
  first: number;
  multipoles: number[];
  /** A column for each shell, at equal steps of k. */
  spectra: RealMatrix;
}

/** The sums over k end where no function has more than this share of its Coulomb energy left, or at the limit. */
const WAVES = { tail: 1e-8, limit: 150 };
const POTENTIAL_STEP = 0.02;

/** (2n - 1)!! */
const oddFactorial = (n: number): number => factorial(2 * n) / (2 ** n * factorial(n));

export class ProductCoulomb {
  /** Beyond it the products have no waves that matter. */
  readonly largestWave: number;
  readonly #atoms: readonly AtomProducts[];
  readonly #groups: Group[][];
  readonly #step: number;
  readonly #waves: Float64Array;

  constructor(grid: LogGrid, atoms: readonly AtomProducts[]) {
    this.#atoms = atoms;
    const ends = atoms.flatMap(({ shells }) =>
      shells.map(({ transform }) => grid.waves[grid.waves.findLastIndex((k, n) => k * transform[n] ** 2 > WAVES.tail)]),
    );
    this.largestWave = Math.min(WAVES.limit, Math.max(...ends));
    // The trapezoidal rule is exact at this step, for atoms whose products overlap.
    this.#step = waveStep(productReach(atoms));
    this.#waves = new Float64Array(Math.ceil(this.largestWave / this.#step)).map((_, n) => n * this.#step);
    this.#groups = atoms.map(({ shells }) =>
      [...new Set(shells.map(({ l }) => l))].map((l) => {
        const own = shells.filter((shell) => shell.l === l);
        const values = joinVectors(own.map(({ transform }) => this.#waves.map(grid.atWave(l, transform))));
        return {
          l,
          first: sizeOf(shells.filter((shell) => shell.l < l)),
          multipoles: own.map(({ multipole }) => multipole),
          spectra: { rows: this.#waves.length, cols: own.length, values },
        };
      }),
    );
  }

  /** Each column times the weights of 8 ∫ dk, and times `factors`. */
  #weighted(spectra: RealMatrix, factors?: Float64Array): RealMatrix {
    const { rows, cols } = spectra;
    const values = new Float64Array(rows * cols);
    for (let at = 0; at < values.length; at += rows)
      for (let n = 0; n < rows; n++)
        values[at + n] = (n > 0 ? 8 : 4) * this.#step * spectra.values[at + n] * (factors ? factors[n] : 1);
    return { rows, cols, values };
  }

  /** ∫ A(r') / |r - r'| of each shell of a species, as far as `reach`. */
  potentials(species: number, reach: number): RadialTable[] {
    const end = reachOf(this.#atoms[species].shells);
    const radii = new Float64Array(Math.ceil(end / POTENTIAL_STEP) + 4).map((_, n) => n * POTENTIAL_STEP);
    return this.#groups[species].flatMap(({ l, multipoles, spectra }) => {
      const tables = kernels().besselTransform(
        l,
        this.#waves,
        this.#weighted(spectra).values,
        POTENTIAL_STEP,
        radii.length,
      );
      return splitVector(tables, multipoles.length).map((table, n) => {
        const inside = quotient(sampled(radii, table), l, 4 * POTENTIAL_STEP);
        const moment = (4 * Math.PI * multipoles[n]) / (2 * l + 1);
        return radialTable(l, reach, (r) => (r < end ? inside(r) : moment / r ** (2 * l + 1)));
      });
    });
  }

  /** Rows for the first species and columns for the second, whose atom lies at `bond` from the first. */
  block(first: number, second: number, bond: Vector3): RealMatrix {
    const [left, right] = [first, second].map((species) => this.#atoms[species].shells);
    const result = realZeros(sizeOf(left), sizeOf(right));
    const { rows, values } = result;
    const distance = norm(bond);
    const apart = distance >= reachOf(left) + reachOf(right);
    const degree = left[left.length - 1].l + right[right.length - 1].l;
    const harmonics = kernels().realHarmonics(degree, Float64Array.from(bond));
    const bessels = range(apart ? 0 : degree + 1).map((L) =>
      kernels().besselTransform(L, Float64Array.of(distance), Float64Array.of(1), this.#step, this.#waves.length),
    );
    const radialOf = (a: Group, b: Group, L: number): ArrayLike<number> => {
      if (!apart) return realProduct(a.spectra, 'T', this.#weighted(b.spectra, bessels[L]), 'N').values;
      const factor =
        (4 * Math.PI * oddFactorial(L)) / (oddFactorial(a.l + 1) * oddFactorial(b.l + 1) * distance ** (L + 1));
      return b.multipoles.flatMap((other) => a.multipoles.map((own) => factor * own * other));
    };
    for (const a of this.#groups[first]) {
      for (const b of this.#groups[second]) {
        const [height, width] = [2 * a.l + 1, 2 * b.l + 1];
        for (let L = apart ? a.l + b.l : Math.abs(a.l - b.l); L <= a.l + b.l; L += 2) {
          const angular = new Float64Array(height * width);
          for (const [m, n, harmonic, factor] of couplingsOf(a.l, b.l, L))
            angular[m + n * height] += factor * harmonics[harmonic];
          const radial = radialOf(a, b, L);
          for (let j = 0, pair = 0; j < b.multipoles.length; j++)
            for (let i = 0; i < a.multipoles.length; i++, pair++) {
              const corner = a.first + i * height + (b.first + j * width) * rows;
              for (let n = 0; n < width; n++)
                for (let m = 0; m < height; m++)
                  values[corner + m + n * rows] += radial[pair] * angular[m + n * height];
            }
        }
      }
    }
    return result;
  }
}
