// A stored ground state in local orbitals: its density matrices, in JSON. Numbers are little-endian, in base64.
import type { OrbitalModel } from '../dft/orbitals/model.js';
import type { OrbitalProblem, StoredMatrices } from '../dft/orbitals/problem.js';
import { sizeOf } from '../dft/orbitals/radial-table.js';
import { GreenwaveError } from '../errors.js';
import { version } from '../version.js';
import { encode, readStored } from './ground-state-file.js';

const KIND = 'greenwave orbital ground state';
const FORMAT = 1;

/** Each atom's element, and the l of its shells. */
const namesOf = ({ atoms, species }: OrbitalProblem): string[] =>
  atoms.map((atom) => `${species[atom.species].element} ${species[atom.species].shells.map(({ l }) => l).join('')}`);

export function orbitalStateText({ problem, pairs }: OrbitalModel, matrices: Float64Array[]): string {
  const content = { atoms: namesOf(problem), pairs: encode(pairs.layout()), matrices: matrices.map(encode) };
  return `${JSON.stringify({ kind: KIND, format: FORMAT, version, ...content })}\n`;
}

/** The positions, the mesh and the charge may differ from those that were stored. */
export function readOrbitalState(path: string, problem: OrbitalProblem): StoredMatrices {
  const { stored, decode, damaged } = readStored(path, KIND, FORMAT);
  const pairs = new Int32Array(decode(stored.pairs, 24));
  const matrices = [stored.matrices].flat().map((field) => new Float64Array(decode(field, 8)));
  if (matrices.length !== problem.spins || `${stored.atoms}` !== `${namesOf(problem)}`) {
    throw new GreenwaveError('FOREIGN_FILE', 'its atoms, basis or number of spins are not those of the system', {
      place: path,
      remedy: 'Give a ground state of this system, or leave "restart" out',
    });
  }
  const sizes = problem.atoms.map((atom) => sizeOf(problem.species[atom.species].shells));
  let length = 0;
  for (let n = 0; n < pairs.length; n += 6) {
    if (pairs[n + 5] !== length) throw damaged();
    length += sizes[pairs[n]] * sizes[pairs[n + 1]];
  }
  if (!matrices.every((matrix) => matrix.length === length && matrix.every(Number.isFinite))) throw damaged();
  return { pairs, matrices };
}
