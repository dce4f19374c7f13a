// An input of Quantum ESPRESSO's pw.x as a plane-wave problem, with the defaults of pw.x.
import { type Functional, isSemilocal } from '../../dft/functional.js';
import { electronsOf, type Filling, type Smearing } from '../../dft/occupations.js';
import {
  gridPointsOf,
  MAX_GRID_POINTS,
  type PlaneWaveProblem,
  type Species,
  usualBands,
} from '../../dft/planewave/problem.js';
import { range } from '../../linalg/matrix.js';
import { AXES, type LatticeVectors, moved, norm, type Vector3, vectorAt } from '../../model/structure.js';
import type { Files } from '../files.js';
import { readText } from '../text.js';
import { readAtoms, readCell, readKpoints } from './geometry.js';
import { checkKeywords } from './keywords.js';
import { PwInput } from './namelists.js';
import { readSpecies } from './species.js';

/** In Hartree. */
const RY = 0.5;

const SMEARINGS: Record<string, Smearing['kind']> = Object.fromEntries(
  (
    [
      ['gaussian', 'gauss'],
      ['methfessel-paxton', 'm-p', 'mp'],
      ['marzari-vanderbilt', 'cold', 'm-v', 'mv'],
      ['fermi-dirac', 'f-d', 'fd'],
    ] as const
  ).flatMap((names) => names.map((name) => [name, names[0]])),
);

function open(name: string, files: Files): PwInput {
  const path = files.resolve(name);
  const input = new PwInput(readText(path), path);
  checkKeywords(input);
  return input;
}

function readFilling(input: PwInput, valence: number, species: Species[]): Filling & { bands: number } {
  const electrons = valence - (input.number('tot_charge', (charge) => charge < valence, `less than ${valence}`) ?? 0);
  const spinors = input.flag('noncolin');
  const spins = input.choice<1 | 2>('nspin', spinors ? { 1: 1, 4: 1 } : { 1: 1, 2: 2 }, '1');
  const given = input.number('tot_magnetization', (m) => m === -1 || Math.abs(m) <= electrons, `at most ${electrons}`);
  // -1 is how pw.x says that the moment is free.
  const moment = given === -1 || (spins === 1 && given === 0) ? undefined : given;
  if (moment !== undefined && spins === 1) throw input.refuse('tot_magnetization', 'tot_magnetization needs nspin = 2');
  const smearing = input.choice('occupations', { fixed: false, smearing: true }, 'fixed')
    ? {
        kind: input.choice('smearing', SMEARINGS, 'gaussian'),
        width: RY * input.need('degauss', input.positive('degauss')),
      }
    : undefined;
  const filling = { electrons, spins, moment, smearing };
  const counts = spinors ? [electrons] : range(spins).map((spin) => electronsOf(filling, spin));
  if (spins === 2 && moment === undefined) {
    if (!smearing)
      throw input.refuse(
        'nspin',
        'fixed occupations with nspin = 2 need tot_magnetization',
        "Give it, or set occupations = 'smearing'",
      );
    if (!species.some((_, n) => input.settings.has(`starting_magnetization(${n + 1})`)))
      throw input.refuse(
        'nspin',
        'nothing would part the two spins',
        'Give starting_magnetization or tot_magnetization',
      );
  }
  if (!smearing && counts.some((count) => Math.abs(count - Math.round(count)) > 1e-8))
    throw input.refuse(
      'occupations',
      `${electrons} electrons do not fill whole bands`,
      "Set occupations = 'smearing', or nspin = 2 with a fitting tot_magnetization",
    );
  const most = Math.max(...counts);
  const least = smearing ? Math.floor(most) + 1 : Math.round(most);
  const pair = spinors ? 2 : 1;
  const usual = smearing ? pair * usualBands(most / pair, true) : least;
  return {
    ...filling,
    bands: input.number('nbnd', (n) => Number.isInteger(n) && n >= least, `a whole number, at least ${least}`) ?? usual,
  };
}

function readGrid(input: PwInput, suffix: string): Vector3 | undefined {
  const keys = AXES.map((axis) => `nr${axis + 1}${suffix}`);
  return keys.some((key) => input.number(key))
    ? vectorAt(keys.map((key) => input.need(key, input.count(key))))
    : undefined;
}

function checkSpin(input: PwInput, accepted: boolean): void {
  const spinors = input.flag('noncolin');
  if (spinors && !accepted)
    throw input.unsupported(
      input.settings.get('noncolin')?.line,
      'noncolin in this calculation',
      'Spinors serve the tasks ground-state and spin-susceptibility, in plane waves',
    );
  const needing = [...input.settings].find(([key, { name }]) =>
    name === 'lspinorb' ? input.flag(key) : /^angle[12]$/.test(name) && input.number(key),
  );
  if (needing && !spinors) throw input.refuse(needing[0], `${needing[1].name} needs noncolin = .true.`);
}

function readSpinors(input: PwInput, species: Species[], functional: Functional): PlaneWaveProblem['spinors'] {
  const lacking = (what: string, remedy: string): Error =>
    input.unsupported(input.settings.get('noncolin')?.line, `noncolin with ${what}`, remedy);
  if (isSemilocal(functional)) throw lacking('a gradient-corrected functional', 'Take PZ or PW');
  if (species.some(({ pseudopotential }) => pseudopotential.augmentation.length > 0))
    throw lacking('ultrasoft pseudopotentials', 'Take norm-conserving ones');
  if (input.flag('lspinorb') && !species.some(({ pseudopotential }) => pseudopotential.spinOrbit))
    throw input.refuse('lspinorb', 'no pseudopotential has spin-orbit coupling', 'Take a fully relativistic UPF file');
  return { spinOrbit: Number(input.flag('lspinorb')) };
}

/** An input with `noncolin` is refused unless the caller accepts `spinors`. */
export async function readPwInput(name: string, files: Files, { spinors = false } = {}): Promise<PlaneWaveProblem> {
  const input = open(name, files);
  checkSpin(input, spinors);
  const calculation = input.text('calculation')?.toLowerCase() ?? 'scf';
  if (calculation !== 'scf') {
    const remedy = ['bands', 'nscf'].includes(calculation)
      ? 'Give the scf input as the system, and this file as "bands: { file }" of the task ground-state'
      : "Set calculation = 'scf' for the energy and forces at these positions";
    throw input.unsupported(
      input.settings.get('calculation')?.line,
      `calculation = ${JSON.stringify(calculation)}`,
      remedy,
    );
  }
  const lattice = readCell(input);
  const cutoff = input.need('ecutwfc', input.positive('ecutwfc'));
  const densityCutoff =
    input.number('ecutrho', (e) => e === 0 || e >= 4 * cutoff, `at least 4 ecutwfc, ${4 * cutoff}`) || 4 * cutoff;
  if (gridPointsOf(lattice.cell, RY * densityCutoff) > MAX_GRID_POINTS)
    throw input.refuse(
      'ecutwfc',
      `the grid would exceed the limit of ${MAX_GRID_POINTS} points`,
      'Check the units: cutoffs are in Ry, celldm(1) in bohr',
    );
  const kpoints = readKpoints(input, lattice);
  const { species, functional } = await readSpecies(input, name, files);
  const atoms = readAtoms(
    input,
    lattice,
    species.map(({ label }) => label),
  );
  const isolated = input.choice(
    'assume_isolated',
    { none: false, 'martyna-tuckerman': true, 'm-t': true, mt: true },
    'none',
  );
  if (isolated && kpoints.some(({ k }) => norm(k) > 0))
    throw input.refuse('assume_isolated', 'an isolated system has no k-points', 'Give K_POINTS gamma');
  const [grid, smoothGrid] = [readGrid(input, ''), readGrid(input, 's')];
  if (smoothGrid && densityCutoff === 4 * cutoff && `${grid}` !== `${smoothGrid}`)
    throw input.refuse('nr1s', 'there is no second grid where ecutrho is 4 ecutwfc', 'Give nr1, nr2 and nr3 instead');
  const valence = atoms.reduce((sum, atom) => sum + species[atom.species].pseudopotential.valence, 0);
  return {
    cell: lattice.cell,
    atoms,
    species,
    functional,
    ...readFilling(input, valence, species),
    cutoff: RY * cutoff,
    densityCutoff: RY * densityCutoff,
    grid,
    smoothGrid,
    kpoints,
    symmetry: input.flag('nosym') ? 'none' : input.flag('force_symmorphic') ? 'symmorphic' : 'all',
    isolated,
    ...(input.flag('noncolin') && { spinors: readSpinors(input, species, functional) }),
    exactEmptyBands: input.flag('diago_full_acc'),
    scf: {
      threshold: RY * (input.positive('conv_thr') ?? 1e-6),
      maxIterations: input.count('electron_maxstep') ?? 100,
      mixing: input.positive('mixing_beta') ?? 0.7,
      history: input.count('mixing_ndim') ?? 8,
    },
  };
}

/** The k-points and nbnd of a 'bands' or 'nscf' input for the given cell. */
export function readPwBands(name: string, cell: LatticeVectors, files: Files): { ks: Vector3[]; count?: number } {
  const input = open(name, files);
  const lattice = readCell(input);
  if (AXES.some((axis) => norm(moved(cell[axis], lattice.cell[axis], -1)) > 1e-5 * norm(cell[axis])))
    throw input.refuse('ibrav', 'the cell is not that of the system', 'Give both files the same cell');
  return { ks: readKpoints(input, lattice).map(({ k }) => k), count: input.count('nbnd') };
}
