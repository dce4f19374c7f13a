// The dielectric function of a crystal in its product basis: Koval, Ljungberg, Foerster and Sánchez-Portal (2015).
// A point of the scan is one q with a batch of frequencies, which are advanced together.
import { occupationAt } from '../../dft/occupations.js';
import { functionsInParts } from '../../dft/orbitals/on-points.js';
import { harmonicsOf, type Waves, wavesOf, wavesWithin } from '../../dft/planewave/grid.js';
import { nodesOf } from '../../electrostatics/mesh.js';
import type { ErrorRecord } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import { type Complex, minus, ONE, phase } from '../../linalg/complex.js';
import { adjointTimes, multiply, product } from '../../linalg/dense.js';
import {
  accumulate,
  adjoint,
  entry,
  identity,
  type Matrix,
  pickColumns,
  range,
  scale,
  scaleColumns,
  zeros,
} from '../../linalg/matrix.js';
import { dot, moved, toFractions, type Vector3, volumeOf } from '../../model/structure.js';
import type { GmresSettings } from '../../numerics/gmres.js';
import type { Evaluator } from '../../scan/evaluator.js';
import {
  adiabaticKernel,
  type CrystalGround,
  type Kernel,
  pairsOf,
  requireGap,
  type States,
  statesAt,
} from '../orbitals/ground.js';
import { absorptionError, screenedResponse } from '../orbitals/screening.js';
import { ProductBasis } from './basis.js';
import type { ProductSettings } from './dominant.js';
import { Transitions } from './transitions.js';

export interface CrystalProblem {
  ground: CrystalGround;
  kernel: Kernel;
  /** `cutoff` is the kinetic energy of the shortest wave in the Hartree kernel. */
  settings: ProductSettings & GmresSettings & { cutoff: number };
}

export interface CrystalPoint {
  q: Vector3;
  frequencies: Complex[];
}

export type Permittivities = ({ epsilon: Complex; iterations: number; products: number } | { error: ErrorRecord })[];

/** So many waves or points are in memory at once. */
const CHUNK = 4096;

/** ∫ exp(-i (q + G)·r) A(r), with a row for each wave. */
export function formFactors({ cell, atoms }: CrystalGround, basis: ProductBasis, q: Vector3, waves: Waves): Matrix {
  const lengths = waves.squares.map(Math.sqrt);
  const degree = Math.max(...basis.atoms.flatMap(({ shells }) => shells.map(({ l }) => l)));
  const harmonics = harmonicsOf(waves, degree);
  const forms = basis.atoms.map(({ shells }) =>
    shells.map(({ l, transform }) => lengths.map(basis.grid.atWave(l, transform))),
  );
  const factors = zeros(lengths.length, basis.size);
  const phases: Complex[] = [];
  for (const { species, position } of atoms) {
    const fractions = toFractions(position, cell);
    for (const [n, { l }] of basis.atoms[species].shells.entries()) {
      const shell = factors.data.subarray(
        2 * lengths.length * phases.length,
        2 * lengths.length * (phases.length + 2 * l + 1),
      );
      kernels().atomicShell(
        waves.miller,
        Float64Array.from(fractions),
        degree,
        harmonics,
        l,
        4 * Math.PI,
        forms[species][n],
        shell,
      );
      phases.push(...range(2 * l + 1).map(() => phase(-2 * Math.PI * dot(q, fractions))));
    }
  }
  return scaleColumns(factors, phases);
}

/** Without the wave q itself, so that the response is that to the macroscopic field. */
export function hartreeKernel(ground: CrystalGround, basis: ProductBasis, q: Vector3, cutoff: number): Matrix {
  const { miller } = wavesWithin(ground.cell, q, cutoff, cutoff, false);
  const kernel = zeros(basis.size);
  for (let first = 0; first < miller.length; first += 3 * CHUNK) {
    const waves = wavesOf(ground.cell, q, miller.subarray(first, first + 3 * CHUNK), false);
    const isHead = (g: number): boolean => waves.miller.subarray(3 * g, 3 * g + 3).every((index) => index === 0);
    const roots = waves.squares.map((square, g) =>
      isHead(g) ? 0 : Math.sqrt((4 * Math.PI) / (Math.abs(volumeOf(ground.cell)) * square)),
    );
    const weighted = scaleColumns(adjoint(formFactors(ground, basis, q, waves)), roots);
    product(weighted, 'N', weighted, 'C', 1, kernel);
  }
  return kernel;
}

/** Between the Bloch sums of the products, on the mesh of the ground state. */
function exchangeKernel(ground: CrystalGround, basis: ProductBasis, q: Vector3): Matrix {
  const curvature = adiabaticKernel(ground.functional, ground.density);
  const each = identity(basis.size).data.filter((_, at) => at % 2 === 0);
  const kernel = zeros(basis.size);
  const tables = basis.atoms.map(({ shells }) => shells);
  for (const [first, functions] of functionsInParts(nodesOf(ground.mesh), CHUNK, ground, tables)) {
    const { set } = functions;
    const [re, im] = [Math.cos, Math.sin].map((part) =>
      functions.expand(each, basis.size, (cell) => part(2 * Math.PI * dot(q, cell))),
    );
    const values = zeros(set.weights.length, basis.size);
    for (let n = 0, at = 0; n < basis.size; n++)
      for (let p = 0; p < values.rows; p++) {
        values.data[at++] = re[n][p];
        values.data[at++] = im[n][p];
      }
    const factors = set.weights.map((weight, p) => weight * curvature[first + p]);
    product(scaleColumns(adjoint(values), factors), 'N', values, 'N', 1, kernel);
  }
  return kernel;
}

export const productPermittivity: Evaluator<CrystalProblem, CrystalPoint, Permittivities> = {
  name: 'product-permittivity',
  module: import.meta.url,
  cost: ({ ground }) => ground.atoms.length,
  memory: ({ ground }) => 3000 * ground.overlap.length + 3e7 * ground.atoms.length,
  prepare({ ground, kernel, settings }) {
    const basis = new ProductBasis(
      ground,
      ground.species.map(({ shells }) => shells),
      settings,
    );
    const { vertex } = basis.vertex();
    const pairs = pairsOf(ground);
    const solved = (k: Vector3): States => {
      const { values, vectors, occupations } = statesAt(ground, pairs, k);
      return { values, vectors, occupations };
    };
    const onMesh = ground.kpoints.map(({ k }) => solved(k));
    const { filling } = ground;
    const occupation =
      'bands' in filling ? undefined : (level: number) => 2 * occupationAt(level, filling.fermiLevel, filling.smearing);
    function atTransfer(q: Vector3): {
      q: Vector3;
      transitions: Transitions;
      interaction?: Matrix;
      wave: Matrix;
      coulomb: number;
    } {
      const channels = ground.kpoints.map((point, n) => ({ ...point, from: onMesh[n], to: solved(moved(point.k, q)) }));
      for (const { from, to } of channels) requireGap(ground, from, to);
      const interaction = kernel === 'none' ? undefined : hartreeKernel(ground, basis, q, settings.cutoff);
      if (interaction && kernel === 'alda') accumulate(interaction, exchangeKernel(ground, basis, q));
      const head = wavesOf(ground.cell, q, new Int32Array(3), false);
      const coulomb = (4 * Math.PI) / (Math.abs(volumeOf(ground.cell)) * head.squares[0]);
      const wave = adjoint(formFactors(ground, basis, q, head));
      return { q, transitions: new Transitions(channels, q, false, occupation), interaction, wave, coulomb };
    }
    let current: ReturnType<typeof atTransfer> | undefined;
    return {
      evaluate({ q, frequencies }): Permittivities {
        if (!current || `${current.q}` !== `${q}`) current = atTransfer(q);
        const { transitions, interaction, wave, coulomb } = current;
        const refusals = frequencies.map((z) => absorptionError(z, transitions.gap));
        const { densities, iterations, errors } = screenedResponse(
          (potentials, columns) =>
            transitions.respond(
              vertex,
              potentials,
              columns.map((n) => frequencies[n]),
            ),
          interaction && ((change) => multiply(interaction, change)),
          pickColumns(
            wave,
            frequencies.map(() => 0),
          ),
          settings,
        );
        const heads = scale(adjointTimes(wave, densities), coulomb);
        return frequencies.map((_, n) => {
          const error = refusals[n] ?? errors[n];
          return error
            ? { error }
            : { epsilon: minus(ONE, entry(heads, 0, n)), iterations: iterations[n], products: basis.size };
        });
      },
      dispose: () => vertex.dispose(),
    };
  },
};
