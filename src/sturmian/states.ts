// States at a real geometry X. Each has its own exponent k, which must be a root at the scaled geometry kX.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import type { Evaluator } from '../scan/evaluator.js';
import { DiatomicTable } from './diatomic-table.js';
import type { Molecule } from './molecule.js';
import { bytesOf, determinantCount } from './size.js';
import { type Labels, type Root, type Spectrum, spectrumAt } from './spectrum.js';
import { distance } from './vectors.js';

/** In atomic units. */
export interface State extends Labels {
  energy: number;
  electronicEnergy: number;
  exponent: number;
  discarded: number;
}

interface Trial {
  exponent: number;
  spectrum: Spectrum;
}

const CONVERGED = 1e-10;
const LEAST_EXPONENT = 1e-3;
const MOST_STEPS = 80;

function rootOf({ spectrum }: Trial, rank: number): Root {
  const root = spectrum.root(rank);
  if (root) return root;
  throw new GreenwaveError(
    'SINGULAR',
    `the basis holds ${rank} ${rank === 1 ? 'state' : 'states'} of the requested kind`,
    {
      place: 'roots',
      remedy: 'Ask for fewer roots or another symmetry, or enlarge the basis',
    },
  );
}

/** Secant steps inside a bracket. */
function search(start: Trial, rank: number, attempt: (exponent: number) => Trial): Trial & { root: Root } {
  let [trial, below, above] = [start, undefined as Trial | undefined, Number.POSITIVE_INFINITY];
  let last: { k: number; excess: number } | undefined;
  for (let step = 0; step < MOST_STEPS; step++) {
    const [k, root] = [trial.exponent, rootOf(trial, rank)];
    const excess = root.exponent - k;
    if (Math.abs(excess) < CONVERGED * k) return { ...trial, exponent: root.exponent, root };
    if (excess > 0) below = trial;
    else above = k;
    const least = below?.exponent ?? 0;
    // The root jumps where a combination is dropped. The lower side still bounds the energy from above.
    if (below && above - least < CONVERGED * k) return { ...below, root: rootOf(below, rank) };
    if (above < LEAST_EXPONENT) {
      throw new GreenwaveError('SINGULAR', `state ${rank} has no positive exponent, so this basis does not bind it`, {
        remedy: 'Ask for fewer roots or electrons, or enlarge the basis',
      });
    }
    const secant =
      last && last.excess !== excess ? k - (excess * (k - last.k)) / (excess - last.excess) : root.exponent;
    const middle = Number.isFinite(above) ? (least + above) / 2 : root.exponent;
    const stalled = step > 8 && step % 2 === 0;
    last = { k, excess };
    trial = attempt(secant > Math.max(least, k / 4) && secant < above && !stalled ? secant : middle);
  }
  throw new GreenwaveError('NOT_CONVERGED', `the exponent of state ${rank} did not settle in ${MOST_STEPS} steps`, {
    remedy: 'Give a smaller basis or a smaller tolerance',
  });
}

function nuclearRepulsion({ shape: { positions }, charges }: Molecule): number {
  const terms = positions.flatMap((a, i) =>
    positions.slice(0, i).map((b, j) => (charges[i] * charges[j]) / distance(a, b)),
  );
  return terms.reduce((sum, term) => sum + term, 0);
}

function statesAt(molecule: Molecule, stretch: number, table?: DiatomicTable): State[] {
  const { charges, up, down } = molecule;
  // An atom has no geometry to scale.
  const fixed = charges.length === 1 ? spectrumAt(molecule, 1) : undefined;
  const attempt = (exponent: number): Trial => ({
    exponent,
    spectrum: fixed ?? spectrumAt(molecule, exponent * stretch, table),
  });
  let trial = attempt(Math.max(...charges) + 0.3);
  return range(molecule.roots).map((rank) => {
    // Degenerate states come from one spectrum, so none is found twice.
    const found = search(trial, rank, attempt);
    trial = found;
    const electronicEnergy = (-(up + down) * found.exponent ** 2) / 2;
    return {
      energy: electronicEnergy + nuclearRepulsion(molecule) / stretch,
      electronicEnergy,
      exponent: found.exponent,
      ...found.root.labels(),
      discarded: found.spectrum.discarded,
    };
  });
}

/** A point is the factor by which the molecule is stretched. */
export const statesEvaluator: Evaluator<Molecule, number, State[]> = {
  name: 'sturmian-states',
  module: import.meta.url,
  prepare(molecule) {
    const table = molecule.interpolate ? new DiatomicTable(molecule.orbitals) : undefined;
    return { evaluate: (stretch) => statesAt(molecule, stretch, table) };
  },
  cost(molecule) {
    const { orbitals, charges, up, down, roots, shape } = molecule;
    const integrals =
      up + down > 1 ? 1e-3 * charges.length ** 4 + 1e-6 * orbitals.length ** 4 : 1e-5 * orbitals.length ** 2;
    return 6 * roots * (integrals + (2e-9 * determinantCount(molecule) ** 3) / shape.images.length ** 2);
  },
  memory: bytesOf,
};
