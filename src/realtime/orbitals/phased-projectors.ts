// The overlaps ⟨μ|exp(-i a·(r - R))|p⟩ of the orbitals with the projectors of each atom. Those at a = 0 come from the
// two-centre tables, and what the phase adds from a quadrature round the projector.
import type { OrbitalModel } from '../../dft/orbitals/model.js';
import { type Image, neighboursOf } from '../../dft/orbitals/neighbours.js';
import { FunctionsOnPoints, PointSet } from '../../dft/orbitals/on-points.js';
import { type RadialTable, reachOf, sizeOf } from '../../dft/orbitals/radial-table.js';
import { kernels } from '../../linalg/backend.js';
import { type Matrix, range, setEntry, zeros } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { AXES, dot, moved, scaled, type Vector3 } from '../../model/structure.js';
import { panelRule } from '../../numerics/gauss-rules.js';
import { sphereRule } from '../../numerics/harmonics.js';
import { splitVector } from '../../numerics/vectors.js';

/** An odd degree keeps the rule symmetric under inversion and under the mirrors of the axes. */
const [RADII, DEGREE] = [20, 15];

interface Centre {
  /** Those whose orbitals meet the projectors. Each has a run of rows, and each projector a column. */
  images: Image[];
  firstColumn: number;
  /** From the atom. */
  points: Vector3[];
  /** With the weights of the points. */
  projectors: Float64Array[];
  /** The values, and then their slopes by the bond where those were asked for. */
  orbitals: RealMatrix[];
  plain: RealMatrix[];
}

/** For each centre, the real parts of its columns and then their imaginary parts. */
export type Overlaps = RealMatrix[];

/** Each function of one atom at the origin, as a field. */
function valuesOf(tables: RadialTable[], points: Float64Array, gradients: boolean): Float64Array[] {
  const set = new PointSet({ points, weights: new Float64Array(points.length / 3).fill(1) });
  const functions = new FunctionsOnPoints(set, { atoms: [{ species: 0, position: [0, 0, 0] }] }, [tables], {
    gradients,
  });
  const size = sizeOf(tables);
  try {
    return functions.expand(
      new Float64Array(size * size).map((_, n) => Number(n % (size + 1) === 0)),
      size,
    );
  } finally {
    functions.dispose();
    set.dispose();
  }
}

function centreOf(model: OrbitalModel, atom: number, images: Image[], slopes: boolean): Omit<Centre, 'firstColumn'> {
  const { problem, tables, pairs } = model;
  const { species, position } = problem.atoms[atom];
  const [radial, sphere] = [panelRule([0, reachOf(tables.projectors[species])], RADII), sphereRule(DEGREE)];
  const points = [...radial.nodes].flatMap((r) => sphere.directions.map((unit) => scaled(unit as Vector3, r)));
  const weights = [...radial.nodes].flatMap((r, n) => sphere.weights.map((w) => w * r * r * radial.weights[n]));
  const flat = Float64Array.from(points.flat());
  const projectors = valuesOf(tables.projectors[species], flat, false).map((p) => p.map((x, q) => x * weights[q]));
  const starts = [0];
  for (const [n, image] of images.entries()) starts.push(starts[n] + pairs.sizes[image.atom]);
  const [rows, count] = [starts[images.length], points.length];
  const orbitals = range(slopes ? 4 : 1).map(() => realZeros(count, rows));
  const plain = orbitals.map(() => realZeros(rows, projectors.length));
  for (const [kind, { shells }] of problem.species.entries()) {
    const own = range(images.length).filter((n) => problem.atoms[images[n].atom].species === kind);
    if (own.length === 0) continue;
    const bonds = own.map((n) => moved(position, images[n].position, -1));
    const all = new Float64Array(own.length * flat.length);
    for (const [i, bond] of bonds.entries())
      for (let at = 0; at < flat.length; at++) all[i * flat.length + at] = flat[at] + bond[at % 3];
    const values = valuesOf(shells, all, slopes);
    for (const [m, field] of values.entries())
      for (const [run, part] of splitVector(field, orbitals.length * own.length).entries())
        orbitals[Math.floor(run / own.length)].values.set(part, count * (starts[own[run % own.length]] + m));
    for (const [i, bond] of bonds.entries()) {
      const blocks = (sloped: boolean): Float64Array =>
        kernels().twoCentreBlocks(tables.projection(kind, species), Float64Array.from(bond), sloped);
      for (const [n, block] of [blocks(false), ...(slopes ? splitVector(blocks(true), 3) : [])].entries())
        for (const [p, column] of splitVector(block, projectors.length).entries())
          plain[n].values.set(column, starts[own[i]] + p * rows);
    }
  }
  return { images, points, projectors, orbitals, plain };
}

export class PhasedProjectors {
  /** Between all projectors. */
  readonly couplings: Matrix;
  /** The atom of each projector. */
  readonly owners: number[] = [];
  readonly #model: OrbitalModel;
  readonly #centres: Centre[] = [];
  readonly #sums = new WeakMap<Overlaps, Map<string, Matrix>>();

  /** `slopes` prepares for forces. */
  constructor(model: OrbitalModel, slopes: boolean) {
    const { problem, tables } = model;
    this.#model = model;
    const radii = problem.species.map(({ shells }) => reachOf(shells));
    const entries: [number, number, number][] = [];
    for (const [atom, images] of neighboursOf(problem, tables.projectors.map(reachOf), radii).entries()) {
      if (images.length === 0) continue;
      const { species } = problem.atoms[atom];
      const [list, firstColumn] = [tables.projectors[species], this.owners.length];
      const couplings = problem.species[species].pseudopotential?.couplings ?? [];
      const starts = list.map((_, p) => firstColumn + sizeOf(list.slice(0, p)));
      for (const [p, { l }] of list.entries())
        for (const [q, other] of list.entries())
          for (const m of range(other.l === l ? 2 * l + 1 : 0))
            entries.push([starts[p] + m, starts[q] + m, couplings[p][q]]);
      this.#centres.push({ ...centreOf(model, atom, images, slopes), firstColumn });
      this.owners.push(...range(sizeOf(list)).map(() => atom));
    }
    this.couplings = zeros(this.owners.length);
    for (const [row, column, value] of entries) setEntry(this.couplings, row, column, [value, 0]);
  }

  /** With an axis, their slope as the projector moves along it. */
  overlaps(a: Vector3, axis = -1): Overlaps {
    return this.#centres.map((centre) => {
      const result = this.#integrate(centre, axis + 1, (r) => [Math.cos(dot(a, r)) - 1, -Math.sin(dot(a, r))]);
      for (const [at, value] of centre.plain[axis + 1].values.entries()) result.values[at] += value;
      return result;
    });
  }

  /** By each component of a. */
  derivatives(a: Vector3): Overlaps[] {
    return AXES.map((axis) =>
      this.#centres.map((centre) =>
        this.#integrate(centre, 0, (r) => [-r[axis] * Math.sin(dot(a, r)), -r[axis] * Math.cos(dot(a, r))]),
      ),
    );
  }

  /** The Bloch sum, with a row for each orbital of the cell and a column for each projector. */
  atK(overlaps: Overlaps, k: Vector3): Matrix {
    const known = this.#sums.get(overlaps) ?? new Map<string, Matrix>();
    const sum = known.get(k.join()) ?? this.#blochSum(overlaps, k);
    this.#sums.set(overlaps, known.set(k.join(), sum));
    return sum;
  }

  #blochSum(overlaps: Overlaps, k: Vector3): Matrix {
    const { orbitals, firstOrbital, sizes } = this.#model.pairs;
    const result = zeros(orbitals, this.owners.length);
    const { data } = result;
    for (const [c, { images, firstColumn }] of this.#centres.entries()) {
      const { rows, cols, values } = overlaps[c];
      const imaginary = values.length / 2;
      let row = 0;
      for (const { atom, cell } of images) {
        const angle = -2 * Math.PI * dot(k, cell);
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        for (let p = 0; p < cols / 2; p++) {
          let to = 2 * (firstOrbital[atom] + (firstColumn + p) * orbitals);
          for (let from = row + p * rows, end = from + sizes[atom]; from < end; from++, to += 2) {
            data[to] += cos * values[from] - sin * values[from + imaginary];
            data[to + 1] += sin * values[from] + cos * values[from + imaginary];
          }
        }
        row += sizes[atom];
      }
    }
    return result;
  }

  #integrate({ points, projectors, orbitals }: Centre, part: number, factor: (r: Vector3) => number[]): RealMatrix {
    const factors = points.map(factor);
    const right = realZeros(points.length, 2 * projectors.length);
    let at = 0;
    for (const component of [0, 1])
      for (const projector of projectors)
        for (let q = 0; q < points.length; q++) right.values[at++] = projector[q] * factors[q][component];
    return realProduct(orbitals[part], 'T', right, 'N');
  }
}
