// The integrals over a caller's own list of Sturmians, in the caller's units.
import { errorOf } from '../errors.js';
import { range } from '../linalg/matrix.js';
import type { RealMatrix } from '../linalg/real.js';
import { scaled, type Vector3 } from '../model/structure.js';
import { requireFields, requireNumber } from '../options.js';
import type { Evaluator } from '../scan/evaluator.js';
import { collect, type ScanOptions, scan } from '../scan/scan.js';
import type { Basis } from './basis.js';
import {
  type Atom,
  badArgument,
  readAtoms,
  readMethod,
  readVector,
  requireBetween,
  requireList,
  requireShell,
  scalesOf,
  type Units,
} from './input.js';
import { oneElectronMatrices } from './one-electron.js';
import {
  type RepulsionMethod,
  repulsionIntegral,
  repulsionTensor,
  requireWithinScheme,
  SCHEMES,
  type Scheme,
} from './repulsion.js';
import { countText, requireRoom, tensorBytes } from './size.js';
import { distance } from './vectors.js';

export interface IntegralsRequest {
  /** Real orbitals: m > 0 goes as cos mφ, and m < 0 as sin |m|φ. */
  orbitals: readonly { n: number; l: number; m: number; position: readonly [number, number, number] }[];
  /** k, an inverse length. */
  exponent: number;
  /** The nuclei of `attraction`. */
  atoms?: readonly Atom[];
  /** The [i, j, k, l] whose repulsion is wanted. Default: all. */
  quartets?: readonly (readonly [number, number, number, number])[];
  /** For densities on two centres. Default: "auto". */
  scheme?: Scheme;
  /** Of Gaussian expansions. Default: 1e-6. */
  tolerance?: number;
  /** Of input and results. Default: "eV-angstrom". */
  units?: Units;
}

export interface SturmianIntegrals {
  overlap: number[][];
  /** (k² - ∇²) / 2k², which is the identity on one centre. */
  shibuyaWulfman: number[][];
  /** The potential energy in the field of `atoms`, where they are given. */
  attraction?: number[][];
  /** (ij|kl) for each of `quartets`, or else for n orbitals at ((i n + j) n + k) n + l. */
  repulsion: Float64Array;
}

interface Problem {
  basis: Basis;
  charges: number[];
  quartets?: number[][];
  method: RepulsionMethod;
  /** k hartree, in the caller's unit. */
  energy: number;
}

/** Scaled positions closer than this are one centre. */
const SAME_CENTRE = 1e-10;

export function readIntegrals(request: IntegralsRequest): Problem {
  const { hartree, bohr } = scalesOf(request.units);
  const exponent = requireNumber(request.exponent, 'exponent');
  if (exponent <= 0) throw badArgument('exponent', `${exponent} is not positive`, 'Give an inverse length above 0');
  const centres: Vector3[] = [];
  const centreAt = (position: Vector3): number => {
    const point = scaled(position, exponent);
    const known = centres.findIndex((centre) => distance(centre, point) < SAME_CENTRE);
    return known >= 0 ? known : centres.push(point) - 1;
  };
  const orbitals = requireList(request.orbitals, 'orbitals', 'a list of { n, l, m, position }').map((entry, i) => {
    const place = `orbitals[${i}]`;
    requireFields(entry, ['n', 'l', 'm', 'position'], place);
    const given = entry as Record<string, unknown>;
    const n = requireShell(given.n, `${place}.n`);
    const l = requireBetween(given.l, `${place}.l`, 0, n - 1);
    return {
      n,
      l,
      m: requireBetween(given.m, `${place}.m`, -l, l),
      centre: centreAt(readVector(given.position, `${place}.position`)),
    };
  });
  const nuclei = request.atoms === undefined ? { charges: [], positions: [] } : readAtoms(request.atoms, 'atoms');
  const homes = nuclei.positions.map(centreAt);
  const charges = centres.map((_, centre) =>
    homes.reduce((sum, home, i) => sum + (home === centre ? nuclei.charges[i] : 0), 0),
  );
  if (request.quartets !== undefined && !Array.isArray(request.quartets))
    throw badArgument('quartets', 'expected a list of [i, j, k, l]', 'Give [] for no repulsion integrals');
  const quartets = request.quartets?.map((quartet, i) =>
    requireList(quartet, `quartets[${i}]`, '[i, j, k, l]', 4).map((index) =>
      requireBetween(index, `quartets[${i}]`, 0, orbitals.length - 1),
    ),
  );
  const method = readMethod(request, SCHEMES);
  requireWithinScheme(orbitals, method.scheme);
  if (!quartets)
    requireRoom(
      tensorBytes(orbitals.length),
      `${countText(orbitals.length ** 4)} integrals`,
      'orbitals',
      'List the quartets that you need',
    );
  return { basis: { centres, orbitals }, charges, quartets, method, energy: exponent * bohr * hartree };
}

const rowsOf = ({ rows, values }: RealMatrix, factor = 1): number[][] =>
  range(rows).map((row) => range(rows).map((col) => factor * values[col * rows + row]));

function integralsOf({ basis, charges, quartets, method, energy }: Problem): SturmianIntegrals {
  const { overlap, shibuyaWulfman, attraction } = oneElectronMatrices(basis, charges);
  const repulsion = quartets
    ? Float64Array.from(quartets, (quartet) => repulsionIntegral(basis, quartet, method))
    : repulsionTensor(basis, method);
  return {
    overlap: rowsOf(overlap),
    shibuyaWulfman: rowsOf(shibuyaWulfman),
    ...(charges.some(Boolean) && { attraction: rowsOf(attraction, -energy) }),
    repulsion: repulsion.map((value) => value * energy),
  };
}

export const integralsEvaluator: Evaluator<Problem, number, SturmianIntegrals> = {
  name: 'sturmian-integrals',
  module: import.meta.url,
  prepare: (problem) => ({ evaluate: () => integralsOf(problem) }),
  cost: ({ basis: { centres, orbitals }, quartets }) =>
    1e-3 * centres.length ** 3 * (quartets?.length ?? centres.length) + 1e-6 * orbitals.length ** (quartets ? 3 : 4),
  memory: ({ basis, quartets }) => tensorBytes(quartets ? 16 : basis.orbitals.length),
};

export async function computeIntegrals(problem: Problem, options: ScanOptions): Promise<SturmianIntegrals> {
  const [{ value, error }] = await collect(scan(integralsEvaluator, problem, [0], options));
  if (error) throw errorOf(error);
  return value;
}
