// One weak run of a molecule, as its analysis sees it: Fojt, Rossi and Erhart, rhodent. Any program can supply one.
// δρ is ⟨to|ρ|from⟩ between real states of the ground state, and the field adds the potential v(t) direction·r.
import type { OrbitalSpecies, Sites } from '../../dft/orbitals/problem.js';
import type { RadialTable } from '../../dft/orbitals/radial-table.js';
import type { RealMatrix } from '../../linalg/real.js';
import type { Vector3 } from '../../model/structure.js';
import type { Damping, Drive } from './transform.js';

export interface RunHeader {
  levels: Float64Array;
  /** From 0 to 2. */
  occupations: Float64Array;
  /** The two levels of each pair, the fuller one first. */
  from: Int32Array;
  to: Int32Array;
  /** ⟨from|r|to⟩, a column for each pair. */
  dipoles: RealMatrix;
  direction: Vector3;
  drive: Drive;
  /** The records are δρ at times from 0 in steps of `step`, or else transforms of Re δρ for a unit field. */
  records: { step: number; count: number } | ({ frequencies: number[] } & Damping);
  /** For what is resolved in space. */
  orbitals?: Sites & {
    species: (Pick<OrbitalSpecies, 'element' | 'charge'> & { shells: RadialTable[] })[];
    vectors: RealMatrix;
  };
}

export interface Run extends RunHeader {
  /** The real and the imaginary part for some pairs, with a row for each record. `first` is a multiple of three. */
  read(first: number, count: number): [RealMatrix, RealMatrix];
}

/** So many numbers of a run are in memory at once. */
const BLOCK = 4e6;

export const recordCount = ({ records }: RunHeader): number =>
  'count' in records ? records.count : records.frequencies.length;

/** `rows` is the height of what the caller makes of a block. */
export function* blocksOf(run: Run, rows = 0): Generator<{ first: number; parts: [RealMatrix, RealMatrix] }> {
  const size = 3 * Math.ceil(BLOCK / (6 * (recordCount(run) + rows)));
  for (let first = 0; first < run.from.length; first += size)
    yield { first, parts: run.read(first, Math.min(size, run.from.length - first)) };
}

export const dipoleAlong = ({ dipoles: { values }, direction: [x, y, z] }: RunHeader, pair: number): number =>
  x * values[3 * pair] + y * values[3 * pair + 1] + z * values[3 * pair + 2];

/** Midway between the last level that is at least half full and the next. */
export function fermiLevelOf({ levels, occupations }: RunHeader): number {
  const last = Math.max(
    0,
    occupations.findLastIndex((f) => f >= 1),
  );
  return (levels[last] + (levels[last + 1] ?? levels[last])) / 2;
}
