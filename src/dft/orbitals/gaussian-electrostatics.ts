// Electrostatics of a molecule in Gaussians, by analytic integrals. The density matrix is first summed into one charge.
// Each ion is a Gaussian charge, as sharp as a point for a bare nucleus; the rest of a local potential is short-ranged.
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { range } from '../../linalg/matrix.js';
import { AXES, moved, norm, ORIGIN, type Vector3, vector } from '../../model/structure.js';
import { type Monomial, solidHarmonic } from '../../numerics/harmonics.js';
import { addScaled, innerProduct, sumOf } from '../../numerics/vectors.js';
import type { Coulomb, Electrostatics } from './electrostatics.js';
import { PointSet, Spheres } from './on-points.js';
import type { Pairs } from './pairs.js';
import type { OrbitalSpecies, Sites } from './problem.js';
import { localPotential, localReach, type RadialTable, radialTable, sizeOf } from './radial-table.js';

type Densities = KernelObject<'GaussianDensities'>;

/** A polynomial times a contraction. */
interface Gaussian {
  polynomial: Monomial[];
  coefficients: number[];
}

/** Orbitals of one atom that share their exponents. */
interface Group {
  atom: number;
  exponents: number[];
  /** Within the atom. */
  orbitals: number[];
  functions: Gaussian[];
}

const [POINT, SOFT] = [1e14, 2];
/** Of a product of primitives, and of the repulsion of two. */
const [NEGLIGIBLE, WEAK] = [1e-13, 1e-12];

const exponentOf = ({ pseudopotential }: OrbitalSpecies): number => (pseudopotential ? SOFT : POINT);

function groupsOf({ shells }: OrbitalSpecies, atom: number): Group[] {
  const sets: { l: number; exponents: number[]; members: number[] }[] = [];
  for (const [s, { l, contraction }] of shells.entries()) {
    const own = contraction?.exponents ?? [];
    const shares = ({ exponents }: { exponents: number[] }): boolean => own.every((x) => exponents.includes(x));
    const set = sets.find((other) => other.l === l) ?? sets.find((other) => l < 2 && other.l < 2 && shares(other));
    if (!set) sets.push({ l, exponents: own, members: [s] });
    else Object.assign(set, { exponents: [...new Set([...set.exponents, ...own])], members: [...set.members, s] });
  }
  return sets.map(({ exponents, members }) => ({
    atom,
    exponents,
    orbitals: members.flatMap((s) => range(2 * shells[s].l + 1, sizeOf(shells.slice(0, s)))),
    functions: members.flatMap((s) => {
      const { l, contraction } = shells[s];
      const coefficients = exponents.map((x) =>
        sumOf(contraction?.exponents ?? [], (own, i) => (own === x ? (contraction?.coefficients[i] ?? 0) : 0)),
      );
      return range(2 * l + 1, -l).map((m) => ({ polynomial: solidHarmonic(l, m), coefficients }));
    }),
  }));
}

/** The derivatives by the centre: for each axis, two runs of functions that add up to them. */
function slopesOf({ exponents, functions }: Pick<Group, 'exponents' | 'functions'>): Gaussian[] {
  const raised = (powers: Vector3, axis: number, by: number): Vector3 =>
    vector((i) => powers[i] + (i === axis ? by : 0));
  return AXES.flatMap((axis) => [
    ...functions.map(({ polynomial, coefficients }) => ({
      polynomial: polynomial.map(({ powers, factor }) => ({ powers: raised(powers, axis, 1), factor })),
      coefficients: coefficients.map((c, i) => 2 * exponents[i] * c),
    })),
    ...functions.map(({ polynomial, coefficients }) => ({
      polynomial: polynomial
        .filter(({ powers }) => powers[axis] > 0)
        .map(({ powers, factor }) => ({ powers: raised(powers, axis, -1), factor: -factor * powers[axis] })),
      coefficients,
    })),
  ]);
}

interface Placed {
  centre: Vector3;
  exponents: number[];
  functions: Gaussian[];
}

const CONSTANT: Monomial[] = [{ powers: ORIGIN, factor: 1 }];

/** All products, with the functions of `a` fastest. */
function productsOf(a: Placed, b: Placed): Densities {
  const [left, right] = [a, b].map(({ centre, exponents, functions }) =>
    kernels().gaussianFunctions(
      functions.length,
      Float64Array.from(centre),
      Float64Array.from(exponents),
      Float64Array.from(functions.flatMap(({ coefficients }) => coefficients)),
      Int32Array.from(functions.flatMap(({ polynomial }, f) => polynomial.flatMap(({ powers }) => [f, ...powers]))),
      Float64Array.from(functions.flatMap(({ polynomial }) => polynomial.map(({ factor }) => factor))),
    ),
  );
  const pairs = Int32Array.from(b.functions.flatMap((_, j) => a.functions.flatMap((_, i) => [i, j])));
  try {
    return kernels().gaussianDensities(left, right, pairs, NEGLIGIBLE);
  } finally {
    left.dispose();
    right.dispose();
  }
}

/** Runs `work` on the sum of densities times coefficients, which comes in parts. */
function withCharge<T>(terms: [Densities, Float64Array][], work: (parts: Densities[]) => T): T {
  const charge = kernels().gaussianCharge();
  const degrees = new Set(
    terms.map(([densities, coefficients]) => kernels().addToCharge(charge, densities, coefficients)),
  );
  const parts = [...degrees].map((degree) => kernels().chargeOfDegree(charge, degree));
  try {
    return work(parts);
  } finally {
    for (const object of [charge, ...parts]) object.dispose();
  }
}

function repulsionOf(densities: Densities, parts: Densities[]): Float64Array {
  return parts.map((part) => kernels().gaussianRepulsion(densities, part, WEAK)).reduce((a, b) => addScaled(a, 1, b));
}

function shortRangeOf({ pseudopotential, charge }: OrbitalSpecies): RadialTable[] {
  if (!pseudopotential) return [];
  const local = localPotential(pseudopotential);
  const smeared = (r: number): number =>
    r > 1e-4 ? (1 - kernels().complementaryError(Math.sqrt(SOFT) * r)) / r : 2 * Math.sqrt(SOFT / Math.PI);
  return [radialTable(0, Math.max(3.2, localReach(pseudopotential)), (r) => local(r) + charge * smeared(r))];
}

function ionRepulsion(ions: { centre: Vector3; charge: number }[]): { energy: number; forces: Float64Array } {
  const forces = new Float64Array(3 * ions.length);
  let energy = 0;
  for (const [a, ion] of ions.entries()) {
    for (const other of ions.filter((_, b) => b !== a)) {
      const gap = moved(ion.centre, other.centre, -1);
      const repulsion = (ion.charge * other.charge) / norm(gap);
      energy += repulsion / 2;
      for (const axis of AXES) forces[3 * a + axis] += (repulsion * gap[axis]) / norm(gap) ** 2;
    }
  }
  return { energy, forces };
}

export function gaussianElectrostatics(
  sites: Sites,
  species: OrbitalSpecies[],
  pairs: Pairs,
  set: PointSet,
): Electrostatics {
  const { atoms } = sites;
  const groups = atoms.flatMap((atom, a) =>
    groupsOf(species[atom.species], a).map((group) => ({ ...group, centre: atom.position })),
  );
  const offsets = new Map(pairs.list.map(({ first, second, offset }) => [first * atoms.length + second, offset]));
  /** Where the products of two groups lie in a matrix, and with `opposite` their transposes. */
  const placesOf = (g: Group, h: Group, opposite = false): number[] => {
    const offset = offsets.get(opposite ? h.atom * atoms.length + g.atom : g.atom * atoms.length + h.atom);
    const [down, across] = opposite ? [pairs.sizes[h.atom], 1] : [1, pairs.sizes[g.atom]];
    return offset === undefined ? [] : h.orbitals.flatMap((j) => g.orbitals.map((i) => offset + i * down + j * across));
  };
  const products = groups.flatMap((g, n) =>
    groups.slice(0, n + 1).flatMap((h) => {
      const [places, opposites] = [placesOf(g, h), placesOf(g, h, true)];
      return places.length > 0 ? [{ densities: productsOf(g, h), places, opposites, weight: g === h ? 1 : 2 }] : [];
    }),
  );
  const ions = atoms.map(({ species: s, position: centre }) => {
    const exponent = exponentOf(species[s]);
    const cloud = { polynomial: CONSTANT, coefficients: [(exponent / Math.PI) ** 1.5] };
    const unit = { centre, exponents: [0], functions: [{ polynomial: CONSTANT, coefficients: [1] }] };
    const own = { centre, exponents: [exponent], functions: [cloud] };
    return { ...own, unit, charge: species[s].charge, densities: productsOf(own, unit) };
  });
  const ionTerms = ions.map(({ densities, charge }): [Densities, Float64Array] => [
    densities,
    Float64Array.of(-charge),
  ]);
  const electronTerms = (matrix: Float64Array): [Densities, Float64Array][] =>
    products.map(({ densities, places, weight }) => [
      densities,
      Float64Array.from(places, (at) => weight * matrix[at]),
    ]);
  const matrixOf = (parts: Densities[]): Float64Array => {
    const matrix = new Float64Array(pairs.length);
    for (const { densities, places, opposites } of products)
      for (const [n, value] of repulsionOf(densities, parts).entries())
        matrix[places[n]] = matrix[opposites[n]] = value;
    return matrix;
  };
  const attraction = withCharge(ionTerms, matrixOf);
  const fixed = ionRepulsion(ions);
  const tables = species.map(shortRangeOf);
  const shortRangeOn = (points: PointSet): Spheres | undefined =>
    tables.some((list) => list.length > 0) ? new Spheres(points, sites, tables) : undefined;
  const spheres = shortRangeOn(set);
  const potential = spheres?.sums()[0] ?? new Float64Array(set.weights.length);

  /** Adds the force of a charge on Σ weight × product, as the functions of `own` move. */
  function pull(
    atom: number,
    own: Placed,
    other: Placed,
    weights: number[],
    parts: Densities[],
    forces: Float64Array,
  ): void {
    const slopes = productsOf({ ...own, functions: slopesOf(own) }, other);
    const count = own.functions.length;
    for (const [n, value] of repulsionOf(slopes, parts).entries()) {
      const axis = Math.floor(n / (2 * count)) % 3;
      forces[3 * atom + axis] -= value * weights[(n % count) + count * Math.floor(n / (6 * count))];
    }
    slopes.dispose();
  }

  function addForces(density: Float64Array, matrix: Float64Array, forces: Float64Array): void {
    const electrons = electronTerms(matrix);
    withCharge([...electrons, ...ionTerms], (parts) => {
      for (const g of groups) {
        for (const h of groups) {
          const weights = placesOf(g, h).map((at) => 2 * matrix[at]);
          if (weights.length > 0) pull(g.atom, g, h, weights, parts, forces);
        }
      }
    });
    withCharge(electrons, (parts) => {
      for (const [a, ion] of ions.entries()) pull(a, ion, ion.unit, [-ion.charge], parts, forces);
    });
    spheres?.addForces(density, forces);
    addScaled(forces, 1, fixed.forces);
  }

  function potentialAt(matrix: Float64Array, points: Float64Array): Float64Array {
    const values = withCharge([...electronTerms(matrix), ...ionTerms], (parts) =>
      new Float64Array(points.length / 3).map((_, p) =>
        sumOf(parts, (part) => kernels().gaussianPotential(part, points.subarray(3 * p, 3 * p + 3))[0]),
      ),
    );
    const elsewhere = new PointSet({ points, weights: values });
    const rest = shortRangeOn(elsewhere);
    if (rest) addScaled(values, 1, rest.sums()[0]);
    rest?.dispose();
    elsewhere.dispose();
    return values;
  }

  return {
    solve(density, matrix): Coulomb {
      const repulsion = withCharge(electronTerms(matrix), matrixOf);
      const electrons = innerProduct(matrix, repulsion) / 2 + innerProduct(matrix, attraction);
      return {
        energy: fixed.energy + electrons + set.integral(density, potential),
        potential,
        matrix: addScaled(repulsion, 1, attraction),
        potentialAt: (points) => potentialAt(matrix, points),
        addForces: (forces) => addForces(density, matrix, forces),
      };
    },
    dispose(): void {
      for (const { densities } of [...products, ...ions]) densities.dispose();
      spheres?.dispose();
    },
  };
}
