// Fits the dominant products of a bond in the atom-centred products of a few atoms nearby, in the Coulomb metric.
import type { Image } from '../../dft/orbitals/neighbours.js';
import type { Sites } from '../../dft/orbitals/problem.js';
import { shellSets, sizeOf } from '../../dft/orbitals/radial-table.js';
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realSolve, realZeros } from '../../linalg/real.js';
import { dot, type LatticeVectors, moved, scaled, type Vector3, vector } from '../../model/structure.js';
import { azimuthal } from '../../numerics/harmonics.js';
import { joinVectors, splitVector, sumOf } from '../../numerics/vectors.js';
import type { BondProducts } from './bond.js';
import type { ProductCoulomb } from './coulomb.js';
import type { AtomProducts } from './on-site.js';

/** The functions of neighbours are nearly dependent. This on the diagonal of their metric damps such combinations. */
const DAMPING = 1e-7;
/** The weight of an error of the charge or dipole, beside the Coulomb energy of the error. */
const MOMENT_WEIGHT = 1e4;

/** The charge of each function of an atom at `position`, and its dipole about the origin along each vector of `frame`. */
export function momentsOf({ shells }: AtomProducts, position: Vector3, frame: LatticeVectors): Float64Array {
  return Float64Array.from(
    shells.flatMap(({ l, multipole }) =>
      range(2 * l + 1).flatMap((m) => {
        const size = Math.sqrt((4 * Math.PI) / (2 * l + 1)) * multipole;
        const [charge, axis] = [l === 0 ? size : 0, l === 1 ? (m + 1) % 3 : -1];
        const dipole = moved(
          scaled(position, charge),
          vector((n) => (n === axis ? size : 0)),
        );
        return [charge, ...frame.map((direction) => dot(direction, dipole))];
      }),
    ),
  );
}

export class Refit {
  readonly #sites: Sites;
  readonly #atoms: readonly AtomProducts[];
  readonly #coulomb: ProductCoulomb;
  readonly #potentials: KernelObject<'ShellSets'>;
  readonly #blocks = new Map<string, RealMatrix>();

  /** No ring is farther than `reach` from a centre. */
  constructor(sites: Sites, atoms: readonly AtomProducts[], coulomb: ProductCoulomb, reach: number) {
    this.#sites = sites;
    this.#atoms = atoms;
    this.#coulomb = coulomb;
    this.#potentials = shellSets(atoms.map((_, species) => coulomb.potentials(species, reach)));
  }

  #speciesOf = ({ atom }: Image): number => this.#sites.atoms[atom].species;

  #metric(centres: Image[]): RealMatrix {
    const sizes = centres.map((centre) => sizeOf(this.#atoms[this.#speciesOf(centre)].shells));
    const starts = sizes.map((_, n) => sumOf(sizes.slice(0, n), (size) => size));
    const metric = realZeros(sumOf(sizes, (size) => size));
    for (const [i, a] of centres.entries()) {
      for (const [j, b] of centres.entries()) {
        if (a.atom > b.atom) continue;
        const key = `${a.atom} ${b.atom} ${moved(b.cell, a.cell, -1)}`;
        const block =
          this.#blocks.get(key) ??
          this.#coulomb.block(this.#speciesOf(a), this.#speciesOf(b), moved(b.position, a.position, -1));
        this.#blocks.set(key, block);
        for (let col = 0, at = 0; col < block.cols; col++)
          for (let row = 0; row < block.rows; row++, at++) {
            metric.values[starts[i] + row + (starts[j] + col) * metric.rows] = block.values[at];
            metric.values[starts[j] + col + (starts[i] + row) * metric.rows] = block.values[at];
          }
      }
    }
    for (let at = 0; at < metric.values.length; at += metric.rows + 1) metric.values[at] += DAMPING;
    return metric;
  }

  /** F_μ = Σ result(ν, μ) A_ν. `turns` is the number of points on a ring. */
  coefficients(
    bond: BondProducts,
    middle: Vector3,
    frame: LatticeVectors,
    centres: Image[],
    turns: number,
  ): RealMatrix {
    const positions = centres.map(({ position }) => moved(position, middle, -1));
    const step = (2 * Math.PI) / turns;
    const series = bond.channels.flatMap(({ M }) => range(turns).map((turn) => step * azimuthal(M, turn * step)));
    const potentials = kernels().ringSeries(
      this.#potentials,
      Int32Array.from(centres, this.#speciesOf),
      Float64Array.from(positions.flat()),
      Float64Array.from(frame.flat()),
      bond.radii,
      bond.heights,
      turns,
      Float64Array.from(series),
    );
    const metric = this.#metric(centres);
    const parts = splitVector(potentials, bond.channels.length).map(
      (values, n) =>
        realProduct({ rows: bond.radii.length, cols: metric.rows, values }, 'T', bond.channels[n].values, 'N').values,
    );
    const right = { rows: metric.rows, cols: bond.vertex.cols, values: joinVectors(parts) };
    const values = joinVectors(
      centres.map((centre, n) => momentsOf(this.#atoms[this.#speciesOf(centre)], positions[n], frame)),
    );
    const moments = { rows: 4, cols: metric.rows, values };
    return realSolve(
      realProduct(moments, 'T', moments, 'N', MOMENT_WEIGHT, metric),
      realProduct(moments, 'T', bond.moments, 'N', MOMENT_WEIGHT, right),
    );
  }

  dispose(): void {
    this.#potentials.dispose();
  }
}
