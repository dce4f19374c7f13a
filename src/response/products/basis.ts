// The product basis of a molecule or crystal: Koval, Barbry and Sánchez-Portal, PySCF-NAO (2019), section 5.
import { type Image, neighboursOf } from '../../dft/orbitals/neighbours.js';
import type { Sites } from '../../dft/orbitals/problem.js';
import { type RadialTable, reachOf, sizeOf } from '../../dft/orbitals/radial-table.js';
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import type { RealMatrix } from '../../linalg/real.js';
import { moved, norm, ORIGIN, type Vector3 } from '../../model/structure.js';
import { sumOf } from '../../numerics/vectors.js';
import { type BondProducts, bondProducts } from './bond.js';
import { frameOf, turnedVertex } from './bond-frame.js';
import { ProductCoulomb } from './coulomb.js';
import type { ProductSettings } from './dominant.js';
import { LogGrid } from './log-grid.js';
import { type AtomProducts, atomProducts } from './on-site.js';
import { Refit } from './refit.js';

/** φ_a(first) φ_b(second) = Σ vertex(ab, μ) fit(ν, μ) A_ν. On one site there is no fit. */
export interface ProductPair {
  first: number;
  second: Image;
  centres: Image[];
  vertex: RealMatrix;
  fit?: RealMatrix;
}

/** The points on a ring and the most centres. A pair whose products are weak needs them fitted less well. */
const EFFORTS = [
  { below: 1e2, turns: 10, centres: 4 },
  { below: 1e4, turns: 16, centres: 6 },
  { below: Number.POSITIVE_INFINITY, turns: 24, centres: Number.POSITIVE_INFINITY },
];
/** In bohr. Atoms as far from a bond as this are taken or left together, which keeps its symmetry. */
const TIE = 1e-3;

const isSame = (a: Image, b: Image): boolean => a.atom === b.atom && a.cell.every((n, axis) => n === b.cell[axis]);

function centresOf(own: Image[], candidates: Image[], middle: Vector3, most: number): Image[] {
  const others = candidates
    .filter((image) => !own.some((end) => isSame(end, image)))
    .map((image) => ({ image, distance: norm(moved(image.position, middle, -1)) }))
    .sort((a, b) => a.distance - b.distance);
  const limit = others[most - own.length]?.distance ?? Number.POSITIVE_INFINITY;
  return [...own, ...others.filter(({ distance }) => distance < limit - TIE).map(({ image }) => image)];
}

export class ProductBasis {
  readonly grid: LogGrid;
  /** By species. */
  readonly atoms: AtomProducts[];
  readonly coulomb: ProductCoulomb;
  /** The functions of each atom, and of all. */
  readonly sizes: number[];
  readonly size: number;

  constructor(
    readonly sites: Sites,
    readonly orbitals: readonly (readonly RadialTable[])[],
    readonly settings: ProductSettings,
  ) {
    this.grid = new LogGrid(reachOf(orbitals.flat()));
    this.atoms = orbitals.map((shells) => atomProducts(this.grid, shells, settings.onSite));
    this.coulomb = new ProductCoulomb(this.grid, this.atoms);
    this.sizes = sites.atoms.map(({ species }) => sizeOf(this.atoms[species].shells));
    this.size = sumOf(this.sizes, (size) => size);
  }

  /** Each stands for its opposite too. */
  *pairs(): Generator<ProductPair> {
    const { sites, orbitals, settings } = this;
    const radii = orbitals.map(reachOf);
    const neighbours = neighboursOf(sites, radii, radii);
    const bonds = neighbours.flatMap((images, first) => {
      const { species, position } = sites.atoms[first];
      return images
        .filter(({ atom, cell }) => atom > first || (atom === first && (cell.find((n) => n !== 0) ?? 0) > 0))
        .map((second) => {
          const bond = moved(second.position, position, -1);
          return {
            first,
            second,
            bond,
            kind: `${species} ${sites.atoms[second.atom].species} ${norm(bond).toFixed(7)}`,
          };
        });
    });
    const imageOf = (atom: number): Image => ({ atom, cell: ORIGIN, position: sites.atoms[atom].position });
    for (const [first, { species }] of sites.atoms.entries())
      yield { first, second: imageOf(first), centres: [imageOf(first)], vertex: this.atoms[species].vertex };
    const refit = new Refit(sites, this.atoms, this.coulomb, 4 * Math.max(...radii));
    try {
      // Like bonds follow each other, and share their products.
      let known: { kind: string; products?: BondProducts } | undefined;
      for (const { first, second, bond, kind } of bonds.sort((a, b) =>
        a.kind < b.kind ? -1 : Number(a.kind > b.kind),
      )) {
        const [left, right] = [first, second.atom].map((atom) => orbitals[sites.atoms[atom].species]);
        if (known?.kind !== kind) known = { kind, products: bondProducts(left, right, norm(bond), settings.twoCentre) };
        const { products } = known;
        if (!products) continue;
        const effort = EFFORTS.find(({ below }) => products.strength < below * settings.twoCentre) ?? EFFORTS[0];
        const [frame, middle] = [frameOf(bond), moved(second.position, bond, -0.5)];
        const near = neighbours[first].filter(
          ({ position }) => norm(moved(position, middle, -1)) < Math.min(reachOf(left), reachOf(right)),
        );
        const centres = centresOf([imageOf(first), second], near, middle, Math.min(settings.centres, effort.centres));
        const fit = refit.coefficients(products, middle, frame, centres, effort.turns);
        yield { first, second, centres, vertex: turnedVertex(products.vertex, left, right, frame), fit };
      }
    } finally {
      refit.dispose();
    }
  }

  /** All pairs, inside the back end, and how many numbers they hold. */
  vertex(): { vertex: KernelObject<'ProductVertex'>; entries: number } {
    const sizes = Int32Array.from(this.sites.atoms, ({ species }) => sizeOf(this.orbitals[species]));
    const vertex = kernels().productVertex(sizes, Int32Array.from(this.sizes));
    const listed = (images: Image[]): Int32Array =>
      Int32Array.from(images.flatMap(({ atom, cell }) => [atom, ...cell]));
    let entries = 0;
    for (const { first, second, centres, vertex: coefficients, fit } of this.pairs()) {
      const fitted = fit?.values ?? new Float64Array(0);
      kernels().addProductPair(
        vertex,
        first,
        listed([second]),
        listed(centres),
        coefficients.cols,
        coefficients.values,
        fitted,
      );
      entries += coefficients.values.length + fitted.length;
    }
    return { vertex, entries };
  }
}
