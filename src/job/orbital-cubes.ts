// The cube files of a ground state in local orbitals.
import { atomicNumberOf } from '../dft/orbitals/atom/configuration.js';
import { totalOf } from '../dft/orbitals/model.js';
import type { OrbitalProblem, OrbitalSpecies, Sites } from '../dft/orbitals/problem.js';
import { sizeOf } from '../dft/orbitals/radial-table.js';
import { densityOn, orbitalOn, potentialOn, samplingMesh } from '../dft/orbitals/sampling.js';
import type { Mesh } from '../electrostatics/mesh.js';
import { GreenwaveError } from '../errors.js';
import { CUBE_TITLES, writeCube } from '../io/cube.js';
import type { OutputFile } from '../io/output-file.js';
import { latticeOf, norm, scaled, toFractions } from '../model/structure.js';
import { addScaled, sumOf } from '../numerics/vectors.js';
import type { CubeInput } from './ground-state-fields.js';
import type { SolvedOrbitals } from './orbital-system.js';
import type { OutputFiles } from './output-files.js';

type Field = (solved: SolvedOrbitals, mesh: Mesh) => Float64Array;

function orbitalField(name: string, { kpoints, atoms, species, spins }: OrbitalProblem, place: string): Field {
  const [, level, down] = /^(homo|lumo|\d+)( down)?$/.exec(name) ?? [];
  const count = sumOf(atoms, (atom) => sizeOf(species[atom.species].shells));
  const missing = (): GreenwaveError =>
    new GreenwaveError('BAD_JOB', 'there is no such level', {
      place,
      remedy: `Give homo, lumo or an index below ${count}, with " down" after it for the second of two spins`,
    });
  if (!level || Number(level) >= count || (down && spins === 1)) throw missing();
  if (!kpoints.some(({ k }) => norm(k) === 0))
    throw new GreenwaveError('BAD_JOB', 'orbitals are drawn at Γ', { place, remedy: 'Take k-points that hold it' });
  return ({ model, state }, mesh) => {
    const { vectors, occupations } = state.channels.filter(({ space }) => norm(space.k) === 0)[down ? 1 : 0];
    const highest = occupations.reduce((last, f, n) => (f >= 0.5 ? n : last), -1);
    const index = level === 'homo' ? highest : level === 'lumo' ? highest + 1 : Number(level);
    if (index < 0 || index >= vectors.cols) throw missing();
    return orbitalOn(model, mesh, vectors, index);
  };
}

export function writeMeshCube(
  file: OutputFile,
  { atoms, species }: Sites & { species: Pick<OrbitalSpecies, 'element' | 'charge'>[] },
  mesh: Mesh,
  title: string,
  values: Float64Array,
): void {
  const cell = latticeOf((axis) => scaled(mesh.steps[axis], mesh.shape[axis]));
  writeCube(file, {
    title,
    cell,
    origin: mesh.origin,
    shape: mesh.shape,
    atoms: atoms.map((atom) => ({ species: atom.species, fractions: toFractions(atom.position, cell) })),
    species: species.map(({ element, charge }) => ({ atomicNumber: charge && atomicNumberOf(element), charge })),
    values,
  });
}

export function planCubes(job: CubeInput, problem: OrbitalProblem, files: OutputFiles<SolvedOrbitals>): void {
  const add = (place: string, name: string | undefined, title: string, field: Field): void =>
    files.add(place, name, (solved, file) => {
      const mesh = samplingMesh(solved.model);
      writeMeshCube(
        file,
        solved.model.problem,
        mesh,
        title,
        solved.on(() => field(solved, mesh)),
      );
    });
  add('cube.density', job.density, CUBE_TITLES.density, ({ model, state }, mesh) =>
    densityOn(model, mesh, totalOf(state.field.densityMatrices)),
  );
  add('cube.magnetization', job.magnetization, CUBE_TITLES.magnetization, ({ model, state }, mesh) => {
    const [up, down] = state.field.densityMatrices;
    return densityOn(model, mesh, addScaled(up.slice(), -1, down));
  });
  add('cube.potential', job.potential, CUBE_TITLES.potential, ({ state }, mesh) => potentialOn(mesh, state.field));
  for (const [level, name] of Object.entries(job.orbitals ?? {})) {
    const place = `cube.orbitals.${level}`;
    add(place, name, `Orbital ${level}, bohr^-3/2`, orbitalField(level, problem, place));
  }
}
