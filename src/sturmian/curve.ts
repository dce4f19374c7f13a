// The states of a molecule at each of its distances, in the caller's units.
import type { ErrorRecord } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { axisPoints } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { badArgument, scalesOf } from './input.js';
import { CLOSEST, readMolecule, type StatesRequest } from './read-molecule.js';
import { determinantCount } from './size.js';
import { statesEvaluator } from './states.js';
import { distance } from './vectors.js';

export interface SturmianState {
  /** With the repulsion of the nuclei. */
  energy: number;
  electronicEnergy: number;
  /** k, an inverse length. */
  exponent: number;
  /** 2S + 1, or null where a list of configurations mixes spins. */
  multiplicity: number | null;
  symmetry: string;
  /** The combinations of the basis that were dropped as dependent. */
  discarded: number;
}

export interface SturmianResult {
  /** Between the first two atoms. An atom has none. */
  distance?: number;
  /** The group to which the labels refer. */
  group: string;
  /** Before any are discarded. */
  orbitals: number;
  determinants: number;
  /** By rising energy. Absent where the point failed. */
  states?: SturmianState[];
  error?: ErrorRecord;
}

/** A table costs about as much as this many searches for a state. */
const SEARCHES_FOR_TABLE = 8;

interface StatesPlan {
  settings: object;
  results(options: ScanOptions): AsyncGenerator<SturmianResult>;
}

/** Throws on bad input. */
export function planStates(request: StatesRequest): StatesPlan {
  const [molecule, { hartree, bohr }] = [readMolecule(request), scalesOf(request.units)];
  const { shape, charges, up, down, method, roots } = molecule;
  const atom = charges.length === 1;
  if (atom && request.distances !== undefined) throw badArgument('distances', 'an atom has no distance', 'Remove it');
  const [first, second] = request.system.atoms.map(([, x, y, z]) => [x, y, z] as const);
  const given = atom ? 1 : distance(first, second);
  const axis = axisPoints(request.distances ?? [given], 'distances');
  const distances = range(axis.length).map((i) => axis.at(i) as number);
  const short = distances.findIndex((value) => !(value >= CLOSEST * bohr));
  if (short >= 0)
    throw badArgument(`distances[${short}]`, `${distances[short]} is too small`, `Give ${CLOSEST} bohr or more`);
  const interpolate =
    charges.length === 2 && up + down > 1 && method.scheme === 'auto' && distances.length * roots >= SEARCHES_FOR_TABLE;
  const about = {
    group: { atom: 'O(3)', linear: shape.group.name === 'D2h' ? 'Dinfh' : 'Cinfv', general: shape.group.name }[
      shape.kind
    ],
    orbitals: molecule.orbitals.length,
    determinants: determinantCount(molecule),
  };
  async function* results(options: ScanOptions): AsyncGenerator<SturmianResult> {
    const stretches = distances.map((value) => value / given);
    for await (const { index, value, error } of scan(
      statesEvaluator,
      { ...molecule, interpolate },
      stretches,
      options,
    )) {
      const states = value?.map((state) => ({
        ...state,
        energy: state.energy * hartree,
        electronicEnergy: state.electronicEnergy * hartree,
        exponent: state.exponent / bohr,
      }));
      yield { ...(!atom && { distance: distances[index] }), ...about, ...(error ? { error } : { states }) };
    }
  }
  return { settings: { form: molecule.form, ...method, interpolated: interpolate }, results };
}
