// Gaussian cube files, in bohr.
import type { Crystal, Pseudopotential } from '../dft/pseudopotential.js';
import { range } from '../linalg/matrix.js';
import { elementOf, speciesOf } from '../model/elements.js';
import { AXES, scaled, toCartesian, type Vector3 } from '../model/structure.js';
import type { OutputFile } from './output-file.js';

export const CUBE_TITLES = {
  density: 'Valence density, electrons/bohr^3',
  magnetization: 'Spin up minus spin down, electrons/bohr^3',
  potential: 'Local ionic and Hartree potential energy, hartree',
};

export interface Cube extends Crystal {
  /** Of the values. The atoms do not count from it. */
  origin?: Vector3;
  title: string;
  species: { atomicNumber: number; charge: number }[];
  shape: Vector3;
  /** With the first axis fastest. */
  values: Float64Array;
}

export function cubeSpecies(species: readonly { pseudopotential: Pseudopotential }[]): Cube['species'] {
  const symbols = range(119).map(elementOf);
  return species.map(({ pseudopotential: { element, valence } }) => ({
    atomicNumber: Math.max(0, symbols.indexOf(speciesOf(element))),
    charge: valence,
  }));
}

export function writeCube(file: OutputFile, { title, origin, cell, atoms, species, shape, values }: Cube): void {
  const row = (count: number, numbers: readonly number[]): string =>
    `${String(count).padStart(5)}${numbers.map((x) => ` ${x.toFixed(6).padStart(11)}`).join('')}\n`;
  file.write(`greenwave\n${title}\n${row(atoms.length, origin ?? [0, 0, 0])}`);
  for (const axis of AXES) file.write(row(shape[axis], scaled(cell[axis], 1 / shape[axis])));
  for (const atom of atoms) {
    const { atomicNumber, charge } = species[atom.species];
    file.write(row(atomicNumber, [charge, ...toCartesian(atom.fractions, cell)]));
  }
  for (let i = 0; i < shape[0]; i++) {
    for (let j = 0; j < shape[1]; j++) {
      for (let k = 0; k < shape[2]; k++) {
        const value = values[i + shape[0] * (j + shape[1] * k)].toExponential(5).replace(/e([+-])(\d)$/, 'e$10$2');
        file.write(` ${value.toUpperCase().padStart(12)}${k % 6 === 5 || k === shape[2] - 1 ? '\n' : ''}`);
      }
    }
  }
}
