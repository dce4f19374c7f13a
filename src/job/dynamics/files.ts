// The trajectory of a run as extended XYZ, and the change of its density as a cube.
import { OrbitalModel, totalOf } from '../../dft/orbitals/model.js';
import type { OrbitalProblem } from '../../dft/orbitals/problem.js';
import { densityOn, samplingMesh } from '../../dft/orbitals/sampling.js';
import type { OutputFile } from '../../io/output-file.js';
import { scaled } from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import { addScaled } from '../../numerics/vectors.js';
import { Frame } from '../../realtime/orbitals/frame.js';
import type { Moment, Orbitals, Run } from '../../realtime/orbitals/run.js';
import { writeMeshCube } from '../orbital-cubes.js';
import type { DynamicsResult } from './rows.js';

export function trajectoryFrame({ atoms, species, cell }: OrbitalProblem, row: DynamicsResult): string {
  const numbers = (list: readonly number[] = []): string => list.map((x) => x.toFixed(9)).join(' ');
  const lattice = cell ? `Lattice="${numbers(cell.flatMap((edge) => scaled(edge, BOHR)))}" ` : '';
  const head = `${lattice}Properties=species:S:1:pos:R:3:velocities:R:3:forces:R:3 time=${row.time} energy=${row.potentialEnergy} pbc="${cell ? 'T T T' : 'F F F'}"`;
  const lines = atoms.map((atom, a) => {
    const { element, charge } = species[atom.species];
    return [
      charge ? element : 'X',
      ...[row.positions, row.velocities, row.forces].map((list) => numbers(list?.[a])),
    ].join(' ');
  });
  return `${[atoms.length, head, ...lines].join('\n')}\n`;
}

/** From the start to the end, on the mesh of the last geometry. */
export function writeDensityChange(file: OutputFile, { problem }: Run, start: Orbitals[], end: Moment): void {
  const atoms = problem.atoms.map((atom, a) => ({ ...atom, position: end.sample.ions?.positions[a] ?? atom.position }));
  const first = new OrbitalModel(problem);
  const last = end.sample.ions ? new OrbitalModel({ ...problem, atoms }, { tables: first.tables }) : first;
  try {
    const mesh = samplingMesh(last);
    const density = (model: OrbitalModel, channels: Orbitals[]): Float64Array =>
      densityOn(model, mesh, totalOf(new Frame(model, { gauge: 'length' }).densityMatrices(channels)));
    const change = addScaled(density(last, end.channels), -1, density(first, start));
    writeMeshCube(file, last.problem, mesh, 'Change of the electron density, bohr^-3', change);
  } finally {
    for (const model of new Set([last, first])) model.dispose();
  }
}
