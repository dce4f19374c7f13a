// The polarizability of a molecule or cluster in the product basis of its local orbitals.
import { z } from 'zod';
import { moleculeMesh } from '../../dft/orbitals/meshes.js';
import type { OrbitalProblem } from '../../dft/orbitals/problem.js';
import { type ErrorRecord, errorOf, GreenwaveError } from '../../errors.js';
import { openCursor } from '../../io/cursor.js';
import { parseTrajectory } from '../../io/extended-xyz.js';
import { type Complex, plus, stretch } from '../../linalg/complex.js';
import { scaled } from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import { gathered, touchingAxes } from '../../response/orbitals/cluster.js';
import { localFunctional, type MoleculeGround } from '../../response/orbitals/ground.js';
import {
  type MoleculeProblem,
  type MoleculeResponse,
  productPolarizability,
} from '../../response/products/molecule.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { KERNELS } from '../dielectric/method.js';
import { unsupported } from '../failures.js';
import { writeMeshCube } from '../orbital-cubes.js';
import {
  gmresFields,
  gmresSettings,
  inHartree,
  moleculeGround,
  productsField,
  productsOf,
  requireGamma,
  requireUnpolarised,
} from '../orbital-response.js';
import { loadOrbitals, orbitalForms } from '../orbital-system.js';
import { OutputFiles } from '../output-files.js';
import { fields } from '../schema.js';
import { siestaMolecule } from '../siesta-molecule.js';
import { defineMethod } from '../spectrum-method.js';
import type { JobContext } from '../task.js';
import { cubesField, planCubes, writeInducedDensity } from './induced-cubes.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';

const shape = {
  system: z.union([...orbitalForms, fields({ file: z.string(), temperature: z.number().positive().optional() })], {
    error: '{ atoms, basis }, { file, basis }, or { file } with the .HSX of SIESTA',
  }),
  kernel: z.enum(KERNELS).optional(),
  products: productsField,
  ...gmresFields,
  trajectory: z.string().optional(),
  cubes: cubesField,
};
type Job = z.infer<z.ZodObject<typeof shape>>;
type Frame = (options: ScanOptions) => Promise<MoleculeGround>;

/** In bohr: the spacing of a cube file, and its room around each atom. */
const CUBE = { spacing: 0.25, room: 6 };

function geometriesOf(problem: OrbitalProblem, file: string, context: JobContext): OrbitalProblem[] {
  const elements = problem.atoms.map(({ species }) => problem.species[species].element);
  return parseTrajectory(openCursor(context.resolve(file))).map(({ species, positions }, n) => {
    if (`${species}` !== `${elements}`)
      throw new GreenwaveError('BAD_FILE', `frame ${n + 1} does not have the atoms of the system, in their order`, {
        place: context.resolve(file),
      });
    return {
      ...problem,
      atoms: problem.atoms.map((atom, a) => ({ ...atom, position: scaled(positions[a], 1 / BOHR) })),
    };
  });
}

async function framesOf(
  { system, trajectory, cubes }: Job,
  context: JobContext,
): Promise<{ frames: Frame[]; about?: object }> {
  const refuse = (what: string): GreenwaveError =>
    unsupported(`a trajectory does not go with ${what}`, 'Remove one of the two', 'trajectory');
  if (trajectory !== undefined && cubes) throw refuse('cubes');
  if (!('basis' in system)) {
    if (trajectory !== undefined) throw refuse("SIESTA's files");
    const { ground, overlapError } = siestaMolecule(system, context);
    return { frames: [async () => ground], about: { overlapError } };
  }
  const problem = await loadOrbitals(system, context);
  requireUnpolarised(problem);
  requireGamma(problem);
  const geometries = trajectory === undefined ? [problem] : geometriesOf(problem, trajectory, context);
  return {
    frames: geometries.map((geometry) => (options) => moleculeGround(geometry, options)),
    about: trajectory === undefined ? undefined : { frames: geometries.length },
  };
}

function asCluster(periodic: MoleculeGround, warn: JobContext['warn']): MoleculeGround {
  const ground = { ...periodic, atoms: gathered(periodic) };
  const axes = ground.cell ? touchingAxes(ground) : [];
  if (axes.length === 3)
    throw unsupported(
      'the atoms touch their images on all sides, so the dipole is not defined',
      'Widen the cell, or take the task dielectric',
    );
  if (axes.length > 0)
    warn(
      `the atoms touch their images along lattice vector ${axes.join(' and ')}. There α depends on where the cell is cut, and has no meaning. Along the others, its lines may be off by a tenth. Widen the cell`,
    );
  return ground;
}

export const method = defineMethod(
  shape,
  async (job, request: PolarizabilityRequest, outer): Promise<PolarizabilityCalculation> => {
    const files = new OutputFiles(outer);
    const { frames, about } = await framesOf(job, files.context);
    const cubes = planCubes(job.cubes ?? [], request, files);
    const [kernel, products] = [job.kernel ?? 'alda', productsOf(job.products)];
    const warned = new Set<string>();
    const warn = (message: string): void => {
      if (!warned.has(message)) outer.warn(message);
      warned.add(message);
    };
    const posed = async (frame: Frame, options: ScanOptions): Promise<MoleculeProblem> => ({
      ground: asCluster(await frame(options), warn),
      kernel,
      settings: { ...gmresSettings(job), ...inHartree(products) },
    });
    // One geometry is solved once, however often its spectrum is sampled.
    let only: MoleculeProblem | undefined;
    const again = ({ frequencies, broadening, directions }: PolarizabilityRequest): PolarizabilityCalculation =>
      async function* (options) {
        const points = frequencies.map((frequency) => ({ z: [frequency, broadening] as Complex, directions }));
        const sums: ({ value: MoleculeResponse } | { error: ErrorRecord })[] = [];
        for (const [n, frame] of frames.entries()) {
          const problem = only ?? (await posed(frame, options));
          if (frames.length === 1) only = problem;
          const { ground } = problem;
          const settings = {
            ...gmresSettings(job),
            products,
            ...(kernel === 'alda' && { kernelFunctional: localFunctional(ground.functional) }),
          };
          for await (const { index, value, error } of scan(productPolarizability, problem, points, options)) {
            const before = sums[index];
            if (error || (before && 'error' in before)) sums[index] = error ? { error } : before;
            else {
              const dipoles = value.dipoles.map((row, d) =>
                row.map((part, axis) =>
                  plus(stretch(part, 1 / frames.length), before?.value.dipoles[d][axis] ?? [0, 0]),
                ),
              );
              sums[index] = {
                value: { ...value, dipoles, iterations: Math.max(value.iterations, before?.value.iterations ?? 0) },
              };
            }
            const sum = sums[index];
            if (n === frames.length - 1) yield 'error' in sum ? sum : { ...sum.value, ...about, settings };
          }
          if (cubes.length === 0) continue;
          const mesh = moleculeMesh(
            ground,
            ground.species.map(() => CUBE.room),
            CUBE.spacing,
          );
          const wanted = cubes.map(({ z, index }) => ({ z, directions: [directions[index]], mesh }));
          for await (const { index, value, error } of scan(productPolarizability, problem, wanted, options)) {
            if (error) throw errorOf(error);
            writeInducedDensity(cubes[index], value.density as Float64Array[], (file, title, values) =>
              writeMeshCube(file, ground, mesh, title, values),
            );
          }
        }
      };
    return Object.assign(again(request), { again });
  },
);
