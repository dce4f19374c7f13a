// Between the waves q + G and sparse matrices of the orbitals, through the mesh of a crystal.
import { OrbitalsOnPoints, type Parts, PointSet } from '../../dft/orbitals/on-points.js';
import type { Pairs } from '../../dft/orbitals/pairs.js';
import { BlochGrid } from '../../dft/planewave/bloch-grid.js';
import { type Waves, wavesWithin } from '../../dft/planewave/grid.js';
import { nodesOf } from '../../electrostatics/mesh.js';
import { type Complex, conj, phase, times } from '../../linalg/complex.js';
import { entry, type Matrix, range, tabulate } from '../../linalg/matrix.js';
import { AXES, dot, moved, norm, toFractions, type Vector3, vectorAt, volumeOf } from '../../model/structure.js';
import { addScaled, innerProduct } from '../../numerics/vectors.js';
import { adiabaticKernel, type CrystalGround } from './ground.js';

/** What does not depend on q. */
export class CrystalMesh {
  readonly set: PointSet;
  readonly orbitals: OrbitalsOnPoints;
  readonly volume: number;
  /** The exact overlap minus that of the mesh. */
  readonly overlapError: Float64Array;

  constructor(
    readonly ground: CrystalGround,
    readonly pairs: Pairs,
  ) {
    this.set = new PointSet(nodesOf(ground.mesh));
    this.orbitals = new OrbitalsOnPoints(
      this.set,
      ground,
      ground.species.map(({ shells }) => shells),
      pairs,
      { cached: true },
    );
    this.volume = Math.abs(volumeOf(ground.cell));
    this.overlapError = addScaled(ground.overlap.slice(), -1, this.orbitals.matrix(this.set.weights.map(() => 1)));
  }

  dispose(): void {
    this.orbitals.dispose();
    this.set.dispose();
  }
}

/** The kinetic energy up to which the mesh holds all waves q + G, for a q within ±1/2. */
export function meshCutoff({ cell, mesh }: Pick<CrystalGround, 'cell' | 'mesh'>): number {
  return (
    Math.min(...AXES.map((n) => (2 * Math.PI * (Math.ceil(mesh.shape[n] / 2) - 0.500001)) / norm(cell[n]))) ** 2 / 2
  );
}

/** Potentials and densities are columns of coefficients of exp(i (q + G)·r). `q` lies within ±1/2. */
export class MeshWaves {
  readonly waves: Waves;
  readonly #mesh: CrystalMesh;
  readonly #q: Vector3;
  readonly #grid: BlochGrid;
  /** exp(iG·origin) for each wave, and exp(iq·r) for each node. */
  readonly #shifts: Complex[];
  readonly #carrier: Parts;
  /** The place of G = 0, and what its matrix gains so that a constant potential moves no electron. */
  readonly #head: number;
  readonly #correction: Parts;

  constructor(mesh: CrystalMesh, q: Vector3, cutoff: number) {
    const { ground, set, pairs, volume, overlapError } = mesh;
    const { cell, atoms } = ground;
    this.#mesh = mesh;
    this.#q = q;
    this.waves = wavesWithin(cell, q, cutoff, cutoff, false);
    this.#grid = new BlochGrid({ volume, points: set.weights.length, shape: ground.mesh.shape }, this.waves);
    const angleAt = (k: Vector3, position: Vector3): number => 2 * Math.PI * dot(k, toFractions(position, cell));
    this.#shifts = range(this.waves.squares.length).map((g) =>
      phase(angleAt(vectorAt(this.waves.miller, 3 * g), ground.mesh.origin)),
    );
    const angles = set.weights.map((_, p) => angleAt(q, vectorAt(set.points, 3 * p)));
    this.#carrier = [angles.map(Math.cos), angles.map(Math.sin)];
    this.#head = this.placeOf([0, 0, 0]);
    this.#correction = [new Float64Array(pairs.length), new Float64Array(pairs.length)];
    for (const pair of pairs.list)
      for (const [n, factor] of phase(angleAt(q, moved(atoms[pair.first].position, pair.bond, 0.5))).entries())
        addScaled(pairs.block(this.#correction[n], pair), factor, pairs.block(overlapError, pair));
  }

  /** -1 where the wave is beyond the cutoff. */
  placeOf(miller: Vector3): number {
    return this.waves.squares.findIndex((_, g) => AXES.every((n) => this.waves.miller[3 * g + n] === miller[n]));
  }

  #periodicValues(column: Matrix): Float64Array {
    return this.#grid.values([tabulate(column.rows, 1, (g) => times(entry(column, g, 0), this.#shifts[g])).data]);
  }

  #columnOf(periodic: Float64Array): Matrix {
    const [data] = this.#grid.fields(periodic);
    return tabulate(this.#shifts.length, 1, (g) => times([data[2 * g], data[2 * g + 1]], conj(this.#shifts[g])));
  }

  matrixOf(potential: Matrix): Parts {
    const [values, [cos, sin]] = [this.#periodicValues(potential), this.#carrier];
    const [re, im] = this.#mesh.orbitals.waveMatrix(
      [
        cos.map((c, p) => c * values[2 * p] - sin[p] * values[2 * p + 1]),
        cos.map((c, p) => c * values[2 * p + 1] + sin[p] * values[2 * p]),
      ],
      this.#q,
    );
    const [[x, y], [u, v]] = [entry(potential, this.#head, 0), this.#correction];
    return [addScaled(addScaled(re, x, u), -y, v), addScaled(addScaled(im, x, v), y, u)];
  }

  /** The adjoint of `matrixOf`, over the volume. */
  densityOf(matrix: Parts): Matrix {
    const [[re, im], [cos, sin], [u, v]] = [
      this.#mesh.orbitals.waveDensity(matrix, this.#q),
      this.#carrier,
      this.#correction,
    ];
    const periodic = new Float64Array(2 * re.length);
    for (let p = 0; p < re.length; p++) {
      periodic[2 * p] = cos[p] * re[p] + sin[p] * im[p];
      periodic[2 * p + 1] = cos[p] * im[p] - sin[p] * re[p];
    }
    const column = this.#columnOf(periodic);
    column.data[2 * this.#head] += (innerProduct(u, matrix[0]) + innerProduct(v, matrix[1])) / this.#mesh.volume;
    column.data[2 * this.#head + 1] += (innerProduct(u, matrix[1]) - innerProduct(v, matrix[0])) / this.#mesh.volume;
    return column;
  }

  /** f_xc times a density. */
  exchangeKernel(): (density: Matrix) => Matrix {
    const curvature = adiabaticKernel(this.#mesh.ground.functional, this.#mesh.ground.density);
    return (density) => this.#columnOf(this.#periodicValues(density).map((value, at) => value * curvature[at >> 1]));
  }

  dispose(): void {
    this.#grid.dispose();
  }
}
