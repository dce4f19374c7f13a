// The ground state of a molecule from SIESTA's .HSX, with the .ion.xml of each species beside it.
import { occupationAt } from '../dft/occupations.js';
import { FixedMatrices } from '../dft/orbitals/fixed-matrices.js';
import type { OrbitalSpecies, Sites } from '../dft/orbitals/problem.js';
import { sizeOf } from '../dft/orbitals/radial-table.js';
import { Tables } from '../dft/orbitals/tables.js';
import { GreenwaveError } from '../errors.js';
import { beside, missingFile } from '../io/files.js';
import { readHamiltonian } from '../io/hamiltonian-file.js';
import { parseIon } from '../io/siesta/ion.js';
import { readText } from '../io/text.js';
import { stretch } from '../linalg/complex.js';
import { hermitianEigen } from '../linalg/eigen.js';
import { entry, type Matrix, maxAbs, range, subtract, tabulate } from '../linalg/matrix.js';
import { denseAtK, type Hamiltonian, required } from '../model/hamiltonian.js';
import { latticeOf, ORIGIN, scaled } from '../model/structure.js';
import { BOHR, BOLTZMANN, HARTREE } from '../model/units.js';
import { sumOf } from '../numerics/vectors.js';
import type { MoleculeGround } from '../response/orbitals/ground.js';
import { unsupported } from './failures.js';
import type { JobContext } from './task.js';

/** Of the overlap. SIESTA's own tables are good to about 1e-5. */
const MISMATCH = 1e-3;
/** SIESTA's default, in kelvin. */
const USUAL_TEMPERATURE = 300;

function speciesOf(file: string, label: string, hamiltonian: Hamiltonian, context: JobContext): OrbitalSpecies {
  const name = beside(file, `${label}.ion.xml`, context);
  if (!name) throw missingFile(hamiltonian.source, `${label}.ion.xml`, 'for the orbitals');
  const path = context.resolve(name);
  const ion = parseIon(readText(path), path);
  return { ...ion, label, charge: ion.pseudopotential?.valence ?? 0, polarisation: 0 };
}

/** `overlapError` is the largest difference between the stored overlap and the one from the orbitals. */
export function siestaMolecule(
  { file, temperature = USUAL_TEMPERATURE }: { file: string; temperature?: number },
  context: JobContext,
): { ground: MoleculeGround; overlapError: number } {
  const hamiltonian = readHamiltonian(file, {}, context);
  const refuse = (reason: string, remedy: string): GreenwaveError =>
    new GreenwaveError('BAD_FILE', reason, { place: hamiltonian.source, remedy });
  if (hamiltonian.h.length > 1 || hamiltonian.spinDegeneracy !== 2)
    throw unsupported('this method has no spin, and the run has', 'Give an unpolarised run');
  const { positions, firstOrbital, labels } = hamiltonian.sites ?? {};
  if (!positions || !firstOrbital || !labels)
    throw refuse('it does not name the species of its atoms', 'Give the .HSX of SIESTA 5 or later');
  const kinds = [...new Set(labels)];
  const species = kinds.map((label) => speciesOf(file, label, hamiltonian, context));
  const cell = required(hamiltonian, 'cell');
  const sites: Sites = {
    atoms: positions.map((position, a) => ({
      species: kinds.indexOf(labels[a]),
      position: scaled(position, 1 / BOHR),
    })),
    cell: latticeOf((n) => scaled(cell[n], 1 / BOHR)),
  };
  const odd = sites.atoms.findIndex(
    (atom, a) => sizeOf(species[atom.species].shells) !== firstOrbital[a + 1] - firstOrbital[a],
  );
  if (odd >= 0)
    throw refuse(`atom ${odd} has another number of orbitals than ${labels[odd]}.ion.xml`, 'Give the files of one run');
  // SIESTA's harmonics have the Condon-Shortley sign.
  const signs = sites.atoms.flatMap((atom) =>
    species[atom.species].shells.flatMap(({ l }) => range(2 * l + 1, -l).map((m) => (-1) ** m)),
  );
  const [h, s] = ([0, 'overlap'] as const).map((part): Matrix => {
    const stored = denseAtK(hamiltonian, part, ORIGIN);
    return tabulate(stored.rows, stored.cols, (i, j) => stretch(entry(stored, i, j), signs[i] * signs[j]));
  });
  const tables = new Tables(species, 'lda');
  const fixed = new FixedMatrices(sites, tables);
  const overlapError = maxAbs(subtract(fixed.pairs.atK(fixed.overlap, ORIGIN), s));
  tables.dispose();
  if (!(overlapError < MISMATCH))
    throw refuse(
      `its overlap differs by ${overlapError.toPrecision(2)} from that of the orbitals in the .ion.xml files`,
      'Give the files of one run',
    );
  const { values, vectors } = hermitianEigen(h, s);
  const smearing = { kind: 'fermi-dirac', width: BOLTZMANN * temperature } as const;
  const occupations = values.map((level) => 2 * occupationAt(level, required(hamiltonian, 'fermiLevel'), smearing));
  const electrons = sumOf(occupations, (f) => f);
  if (Math.abs(electrons - Math.round(electrons)) > 1e-3)
    throw refuse(
      `its levels hold ${electrons.toFixed(4)} electrons at ${temperature} K`,
      'Give the electronic "temperature" of a run at Γ',
    );
  return {
    ground: {
      ...sites,
      functional: 'lda',
      species: species.map(({ element, charge, shells }, n) => ({ element, charge, shells, cores: tables.cores[n] })),
      states: { values: values.map((level) => level / HARTREE), vectors, occupations },
    },
    overlapError,
  };
}
