// The spin and spatial symmetry of states: the operators that measure them, and their names.
import { range } from '../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../linalg/real.js';
import type { Vector3 } from '../model/structure.js';
import { binomial, harmonicParts, solidHarmonic } from '../numerics/harmonics.js';
import { congruence, product, tabulate } from './arrays.js';
import type { Orbital } from './basis.js';
import type { Operator } from './determinants.js';
import type { Molecule } from './molecule.js';
import { character, type Flips, type Shape } from './point-group.js';

const LINEAR = ['Sigma', 'Pi', 'Delta', 'Phi', 'Gamma'];
const LETTERS = 'SPDFGHIKLMNOQRTUV';

/** The name for an angular momentum L or Λ in the representation of `odd`, if it can occur there. */
function termName({ kind, group }: Shape, odd: Flips, momentum: number): string | undefined {
  const ungerade = character(odd, 7) < 0;
  if (kind === 'atom')
    return momentum === 0 && odd !== 0 && odd !== 7
      ? undefined
      : `${LETTERS[momentum] ?? `L${momentum}`}${ungerade ? 'o' : ''}`;
  if (kind === 'general' || character(odd, 3) !== (-1) ** momentum) return undefined;
  const parity = group.name === 'D2h' ? (ungerade ? '_u' : '_g') : '';
  return `${LINEAR[momentum] ?? LETTERS[momentum] ?? `L${momentum}`}${parity}${momentum > 0 ? '' : odd & 1 ? '-' : '+'}`;
}

/** The names that the states of one representation can have, lowest angular momentum first. */
export function namesIn(shape: Shape, irrep: string): string[] {
  if (shape.kind === 'general') return [irrep];
  return range(7).flatMap((momentum) => termName(shape, shape.group.irreps[irrep], momentum) ?? []);
}

const PURE = 1e-3;

/** From ⟨L²⟩ or ⟨Lz²⟩. A list of configurations may mix momenta, so only the least value proves a pure state there. */
export function symmetryName({ shape, configurations }: Molecule, irrep: string, squared: number): string {
  const extra = Number(shape.kind === 'atom');
  const momentum = Math.round(Math.sqrt(Math.abs(squared) + extra / 4) - extra / 2);
  const name = termName(shape, shape.group.irreps[irrep], momentum);
  const pure = Math.abs(momentum * (momentum + extra) - squared) < PURE;
  return name && pure && (!configurations || name === namesIn(shape, irrep)[0]) ? name : irrep;
}

/** Whether a list holds every way to share out the spins of each of its occupations. */
export function closedUnderSpin({ configurations = [] }: Molecule): boolean {
  const missing = new Map<string, number>();
  for (const { up, down } of configurations) {
    const [key, paired] = [`${[...up, ...down].sort()}`, up.filter((orbital) => down.includes(orbital)).length];
    missing.set(key, (missing.get(key) ?? binomial(up.length + down.length - 2 * paired, up.length - paired)) - 1);
  }
  return [...missing.values()].every((count) => count === 0);
}

/** From ⟨S²⟩, or null where the state mixes spins. */
export function multiplicityOf({ up, down }: Molecule, closed: boolean, squared: number): number | null {
  const multiplicity = Math.round(Math.sqrt(1 + 4 * squared));
  const pure = Math.abs((multiplicity ** 2 - 1) / 4 - squared) < PURE;
  return pure && (closed || multiplicity === Math.abs(up - down) + 1) ? multiplicity : null;
}

/** By Dirac's identity, S² = N (4 - N) / 4 - Σ P_ij, where P exchanges the positions of two electrons. */
export function spinSquared(overlap: RealMatrix, electrons: number): Operator {
  const { rows: n, values: m } = overlap;
  const oneBody = { ...overlap, values: m.map((value) => (value * (4 - electrons)) / 4) };
  if (electrons === 1) return { oneBody };
  const twoBody = new Float64Array(n ** 4);
  for (let p = 0, at = 0; p < n; p++)
    for (let q = 0; q < n; q++)
      for (let r = 0; r < n; r++) for (let s = 0; s < n; s++) twoBody[at++] = -m[p * n + s] * m[r * n + q];
  return { oneBody, twoBody };
}

/** The derivative of the orbitals by a rotation about an axis through their centres. */
function generator(orbitals: Orbital[], axis: number): RealMatrix {
  const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
  const slope = (powers: Vector3, u: Vector3, by: number): number =>
    powers[by] && powers.reduce((value, power, i) => value * u[i] ** (power - Number(i === by)), powers[by]);
  const parts = orbitals.map(({ l, m }) => {
    const terms = solidHarmonic(l, m);
    return harmonicParts(l, (u) =>
      terms.reduce(
        (sum, { powers, factor }) => sum + factor * (u[a] * slope(powers, u, b) - u[b] * slope(powers, u, a)),
        0,
      ),
    );
  });
  return tabulate(orbitals.length, orbitals.length, (row, col) => {
    const [to, from] = [orbitals[row], orbitals[col]];
    return to.centre === from.centre && to.n === from.n && to.l === from.l ? parts[col][to.m + to.l] : 0;
  });
}

/** L² for an atom, Lz² for a linear molecule, and otherwise zero. `overlap` is that of the basis. */
export function momentumSquared(
  { shape, orbitals, up, down }: Molecule,
  overlap: RealMatrix,
  coefficients: RealMatrix,
): Operator {
  const n = coefficients.cols;
  const [oneBody, twoBody] = [realZeros(n), up + down > 1 ? realZeros(n * n) : undefined];
  for (const axis of { atom: [0, 1, 2], linear: [2], general: [] }[shape.kind]) {
    const turn = generator(orbitals, axis);
    const turned = product(turn, coefficients);
    realProduct(turned, 'T', product(overlap, turned), 'N', 1, oneBody);
    if (!twoBody) continue;
    const column = { rows: n * n, cols: 1, values: congruence(product(overlap, turn), coefficients).values };
    realProduct(column, 'N', column, 'T', -2, twoBody);
  }
  return { oneBody, twoBody: twoBody?.values };
}
