// The bands at k and at k + q in the Hamiltonian of a ground state, with the k-points as the points of a scan.
import { occupationAt } from '../../dft/occupations.js';
import type { Basis } from '../../dft/planewave/basis.js';
import { reachOf } from '../../dft/planewave/grid.js';
import { KohnSham } from '../../dft/planewave/model.js';
import { type PlaneWaveProblem, workingBytes } from '../../dft/planewave/problem.js';
import type { WeightedPoint } from '../../dft/symmetry.js';
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import { HARTREE } from '../../model/units.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { basesOf, Channel } from './channel.js';
import { augmentationDipoles, dipoleForce, sawtoothForce } from './dipoles.js';
import { lowestBands } from './lowest-bands.js';
import type { Drive, Ground, States, Transitions } from './perturbation.js';

/** In hartree. With a smaller gap the full bands are not told from the empty ones. */
const LEAST_GAP = 2e-4;
/** A band with a lower occupation is empty. */
const EMPTY = 1e-6;
/** Of the levels of two further bands. The first gives the gap, and both catch a state that the start had missed. */
const SPARE = [1e-5, 1e-3];

export interface TransitionsProblem {
  problem: PlaneWaveProblem;
  ground: Ground;
  /** Of the bands and of the dipoles, relative. */
  tolerance: number;
}

export interface TransitionsPoint extends WeightedPoint {
  drive: Drive;
  /** About the bands at k, where they are known. */
  start?: Float64Array;
}

function occupiedStates(
  model: KohnSham,
  { ground: { screening, bands, metal }, tolerance }: TransitionsProblem,
  basis: Basis,
  start?: Float64Array,
): { states: States; lowestEmpty: number } {
  // At another k a metal may fill more bands.
  for (let [count, known] = [bands, start]; ; count++) {
    const tolerances = Float64Array.from([...new Array(count).fill(tolerance ** 2), ...SPARE]);
    const { values, psi } = lowestBands(model, screening, basis, tolerances, known);
    const occupations = values.map((level, n) =>
      metal ? occupationAt(level, metal.fermiLevel, metal.smearing) : Number(n < bands),
    );
    const needed = occupations.filter((f) => f > EMPTY).length;
    known = psi;
    if (needed > count) continue;
    const filled = Math.max(1, needed);
    const states = {
      psi: psi.slice(0, 2 * basis.kinetic.length * filled),
      levels: values.slice(0, filled),
      occupations: occupations.slice(0, filled),
    };
    return { states, lowestEmpty: values[filled] };
  }
}

function requireGap(gap: number): void {
  if (gap > LEAST_GAP) return;
  const reason = `the gap between full and empty levels is ${(gap * HARTREE).toFixed(4)} eV, as in an open shell or a metal`;
  throw new GreenwaveError('UNSUPPORTED', reason, {
    place: 'system',
    remedy: "Give a closed shell; for a metal, set occupations = 'smearing' and ask for ε at a finite q",
  });
}

/** The value is null for a k-point that holds no electrons. */
export const transitionsAt: Evaluator<TransitionsProblem, TransitionsPoint, Transitions | null> = {
  name: 'plane-wave-transitions',
  module: import.meta.url,
  cost: ({ ground }) => 1e-6 * ground.screening.values.length * ground.bands,
  memory: ({ problem }) => workingBytes(problem),
  prepare(posed) {
    const { problem, ground, tolerance } = posed;
    const model = new KohnSham(problem);
    const [{ nonlocal, projectors }, { screening }] = [model, ground];
    return {
      evaluate({ k, weight, drive, start }) {
        const bases = basesOf(model, k, drive);
        const from = occupiedStates(model, posed, bases[0], start);
        if (from.states.occupations[0] <= EMPTY) return null;
        const to = 'q' in drive ? occupiedStates(model, posed, bases[1]) : from;
        const highest = ({ states }: typeof to): number => states.levels[states.levels.length - 1];
        const gap = ground.metal ? 0 : Math.min(to.lowestEmpty - highest(from), from.lowestEmpty - highest(to));
        if (!ground.metal) requireGap(Math.min(gap, from.lowestEmpty - (ground.highest ?? Number.NEGATIVE_INFINITY)));
        const transitions = { k, weight, from: from.states, gap, dipoles: [] };
        if ('q' in drive) return { ...transitions, to: to.states };
        const box = kernels().fftBox(Int32Array.from(model.smooth.shape), reachOf([bases[0].miller]));
        const channel = new Channel({ box, nonlocal, screening }, bases, transitions, false);
        try {
          const parts = { nonlocal, projectors, couplings: screening.couplings };
          const dipoles = drive.directions.map((direction) => {
            if (drive.position === 'sawtooth') return sawtoothForce(model, channel, direction);
            const position = {
              direction,
              dipoles: nonlocal.ultrasoft ? augmentationDipoles(model, direction) : nonlocal.charges,
            };
            return dipoleForce(parts, channel, from.states, position, tolerance);
          });
          return { ...transitions, dipoles };
        } finally {
          channel.dispose();
          box.dispose();
        }
      },
      dispose: () => model.dispose(),
    };
  },
};
