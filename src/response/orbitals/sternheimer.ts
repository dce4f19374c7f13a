// Columns of the inverse dielectric matrix of an insulator, without empty states: Hübener, Pérez-Osorio, Ordejón and
// Giustino (2012). A point of the scan is one q, frequency and wave of the external potential.
import type { Parts } from '../../dft/orbitals/on-points.js';
import type { Pairs } from '../../dft/orbitals/pairs.js';
import { errorOf, GreenwaveError } from '../../errors.js';
import { abs, type Complex, complex, minus, ONE, over, plus, stretch } from '../../linalg/complex.js';
import { adjointTimes, type Lu, lu, multiply, product, timesAdjoint } from '../../linalg/dense.js';
import { accumulate, add, block, copy, entry, type Matrix, setBlock, tabulate, zeros } from '../../linalg/matrix.js';
import { folded, moved, type Vector3, vector } from '../../model/structure.js';
import type { GmresSettings } from '../../numerics/gmres.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { type BlochStates, type CrystalGround, type Kernel, pairsOf, requireGap, statesAt } from './ground.js';
import { CrystalMesh, MeshWaves } from './mesh-waves.js';
import { absorptionError, screenedResponse } from './screening.js';

export interface SternheimerProblem {
  ground: CrystalGround & { filling: { bands: number } };
  kernel: Kernel;
  /** `cutoff` is the kinetic energy of the shortest wave of the induced potential. */
  settings: GmresSettings & { cutoff: number };
}

export interface SternheimerPoint {
  q: Vector3;
  z: Complex;
  /** G' of the external potential exp(i (q + G')·r), and the G that are wanted of the screened one. */
  column: Vector3;
  rows: Vector3[];
}

export interface SternheimerColumn {
  /** ε⁻¹(G, G'). Without a kernel there are no local fields, and it is diagonal. */
  inverse: Complex[];
  iterations: number;
}

/** Factorisations are kept for the iterations of a point, up to this many bytes. */
const FACTOR_BYTES = 8e8;

/** The filled states at k, and what the equations at k + q need. */
interface Channel {
  k: Vector3;
  weight: number;
  levels: Float64Array;
  filled: Matrix;
  ahead: Pick<BlochStates, 'hamiltonian' | 'overlap' | 'kept'> & { filled: Matrix; overlapped: Matrix; lowest: number };
}

/** χ⁰ at one q and frequency, from the matrix of a potential to the change of the density matrix. */
function bareResponse(pairs: Pairs, channels: Channel[], z: Complex): (potential: Parts) => Parts {
  const signs = abs(z) > 0 ? [1, -1] : [1];
  const keep = 16 * pairs.orbitals ** 2 * channels.length * channels[0].levels.length * signs.length < FACTOR_BYTES;
  const factorised = ({ levels, ahead: { hamiltonian, overlap, kept, overlapped, lowest } }: Channel): Lu[][] => {
    // Lifting the filled states leaves the solution alone, and keeps the matrices from being singular.
    const lifted = product(
      overlapped,
      'N',
      overlapped,
      'C',
      levels[levels.length - 1] - lowest + abs(z) + 1,
      copy(hamiltonian),
    );
    const [h, s] = [lifted, overlap].map((matrix) => (kept ? adjointTimes(kept, multiply(matrix, kept)) : matrix));
    return Array.from(levels, (level) => signs.map((sign) => lu(add(h, s, minus(complex(-level), stretch(z, sign))))));
  };
  const factors = channels.map((channel) => (keep ? factorised(channel) : undefined));
  return ([re, im]) => {
    const change: Parts = [new Float64Array(pairs.length), new Float64Array(pairs.length)];
    for (const [n, channel] of channels.entries()) {
      const { k, weight, filled, ahead } = channel;
      const driven = multiply(accumulate(pairs.atK(re, k), pairs.atK(im, k), [0, 1]), filled);
      product(ahead.overlapped, 'N', adjointTimes(ahead.filled, driven), 'N', -1, driven);
      const right = ahead.kept ? adjointTimes(ahead.kept, driven) : driven;
      const solutions = zeros(right.rows, right.cols);
      for (const [band, systems] of (factors[n] ?? factorised(channel)).entries()) {
        const column = block(right, 0, right.rows, band, 1);
        setBlock(
          solutions,
          0,
          band,
          systems.map((system) => system.solve(column)).reduce((a, b) => accumulate(a, b)),
        );
      }
      // This adds the conjugate of the sparse matrix that is wanted.
      const changed = ahead.kept ? multiply(ahead.kept, solutions) : solutions;
      pairs.addFromK(timesAdjoint(changed, filled), k, (-4 * weight) / signs.length, ...change);
    }
    return [change[0], change[1].map((value) => -value)];
  };
}

export const orbitalSternheimer: Evaluator<SternheimerProblem, SternheimerPoint, SternheimerColumn> = {
  name: 'orbital-sternheimer',
  module: import.meta.url,
  cost: ({ ground }) => ground.atoms.length,
  memory: ({ ground }) => FACTOR_BYTES + 3000 * ground.density.length,
  prepare({ ground, kernel, settings }) {
    const { bands } = ground.filling;
    const pairs = pairsOf(ground);
    const mesh = new CrystalMesh(ground, pairs);
    const filledOf = ({ vectors }: BlochStates): Matrix => block(vectors, 0, vectors.rows, 0, bands);
    function atTransfer(q: Vector3): { q: Vector3; channels: Channel[]; gap: number; space: MeshWaves } {
      let gap = Number.POSITIVE_INFINITY;
      const channels = ground.kpoints.map(({ k, weight }): Channel => {
        const [from, to] = [statesAt(ground, pairs, k), statesAt(ground, pairs, moved(k, q))];
        requireGap(ground, from, to);
        gap = Math.min(gap, (to.values[bands] ?? gap) - from.values[bands - 1]);
        const { hamiltonian, overlap, kept, values } = to;
        const ahead = {
          hamiltonian,
          overlap,
          kept,
          filled: filledOf(to),
          overlapped: multiply(overlap, filledOf(to)),
          lowest: values[0],
        };
        return { k, weight, levels: from.values.slice(0, bands), filled: filledOf(from), ahead };
      });
      return { q, channels, gap, space: new MeshWaves(mesh, q, settings.cutoff) };
    }
    let current: ReturnType<typeof atTransfer> | undefined;
    return {
      evaluate({ q, z, column, rows }): SternheimerColumn {
        const [whole, within] = [vector((n) => Math.round(q[n])), folded(q)];
        if (!current || `${current.q}` !== `${within}`) {
          const next = atTransfer(within);
          current?.space.dispose();
          current = next;
        }
        const { channels, gap, space } = current;
        const refusal = absorptionError(z, gap);
        if (refusal) throw errorOf(refusal);
        const [source, ...places] = [column, ...rows].map((miller) => {
          const place = space.placeOf(moved(miller, whole));
          if (place >= 0) return place;
          throw new GreenwaveError('BAD_JOB', `the wave q + G with G = ${miller.join(' ')} lies beyond the cutoff`, {
            remedy: 'Raise "cutoff", with a finer mesh if need be',
          });
        });
        const { squares } = space.waves;
        const weighted = (x: Matrix, factor: (square: number) => number): Matrix =>
          tabulate(x.rows, 1, (g) => stretch(entry(x, g, 0), factor(squares[g])));
        const respond = bareResponse(pairs, channels, z);
        const exchange = kernel === 'alda' ? space.exchangeKernel() : undefined;
        // GMRES sees the fields |q + G| V(G), which are alike in size.
        const interaction = (density: Matrix): Matrix => {
          const hartree = weighted(density, (square) => (4 * Math.PI) / square);
          return weighted(exchange ? accumulate(hartree, exchange(density)) : hartree, Math.sqrt);
        };
        const { densities, iterations, errors } = screenedResponse(
          (field) => space.densityOf(respond(space.matrixOf(weighted(field, (square) => square ** -0.5)))),
          kernel === 'none' ? undefined : interaction,
          tabulate(squares.length, 1, (g) => (g === source ? Math.sqrt(squares[g]) : 0)),
          settings,
        );
        if (errors[0]) throw errorOf(errors[0]);
        const inverse = places.map((g) => {
          const induced = stretch(entry(densities, g, 0), (4 * Math.PI) / squares[g]);
          if (kernel === 'none') return g === source ? over(ONE, minus(ONE, induced)) : complex(0);
          return plus(complex(Number(g === source)), induced);
        });
        return { inverse, iterations: iterations[0] };
      },
      dispose(): void {
        current?.space.dispose();
        mesh.dispose();
      },
    };
  },
};
