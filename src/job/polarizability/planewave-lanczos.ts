// The polarizability from one Lanczos chain for each direction, in plane waves.
import { z } from 'zod';
import { errorOf } from '../../dft/outcome.js';
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { GreenwaveError } from '../../errors.js';
import { cubeSpecies, writeCube } from '../../io/cube.js';
import { writeWhole } from '../../io/output-file.js';
import type { Complex } from '../../linalg/complex.js';
import { moved, norm, type Vector3 } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import type { Chain } from '../../numerics/chain.js';
import { shortened } from '../../numerics/chain-spectrum.js';
import { chainResponse, inducedDensities, strengthSum } from '../../response/planewave/lanczos.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { chainFields } from '../chain-fields.js';
import { OutputFiles } from '../output-files.js';
import { type Chains, planChains } from '../planewave-chains.js';
import { loadPlaneWaves, planeWaveSystem } from '../planewave-system.js';
import { fields } from '../schema.js';
import { defineMethod, direction, directionOf } from '../spectrum-method.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';
import { moleculeFields, moleculeResponse } from './molecule.js';

const PARTS = ['real', 'imaginary'] as const;
const cube = fields({
  frequency: z.number(),
  direction: direction.optional(),
  real: z.string().optional(),
  imaginary: z.string().optional(),
});

interface WantedCube {
  /** Of the chain. */
  index: number;
  z: Complex;
  paths: (string | undefined)[];
}

function planCubes(
  given: z.infer<typeof cube>[],
  { directions, broadening }: PolarizabilityRequest,
  files: OutputFiles,
): WantedCube[] {
  return given.map((entry, n) => {
    const place = `cubes[${n}]`;
    const wanted: Vector3 = entry.direction ? directionOf(entry.direction, `${place}.direction`) : directions[0];
    const index = directions.findIndex((known) => norm(moved(known, wanted, -1)) < 1e-12);
    if (index < 0)
      throw new GreenwaveError('BAD_JOB', 'no field is applied in this direction', {
        place: `${place}.direction`,
        remedy: 'Give one of "directions"',
      });
    if (PARTS.every((part) => entry[part] === undefined))
      throw new GreenwaveError('BAD_JOB', 'no file is named', { place, remedy: 'Give "real" or "imaginary"' });
    const paths = PARTS.map((part) =>
      entry[part] === undefined ? undefined : files.claim(`${place}.${part}`, entry[part]),
    );
    return { index, z: [entry.frequency / HARTREE, broadening], paths };
  });
}

async function writeCubes(
  problem: PlaneWaveProblem,
  wanted: WantedCube[],
  plan: Chains,
  chains: Chain[],
  options: ScanOptions,
): Promise<void> {
  const groups = chains.map((_, n) => wanted.filter(({ index }) => index === n)).filter((group) => group.length > 0);
  const points = groups.map((group) => {
    const [{ index }] = group;
    return {
      index,
      table: shortened(chains[index], chains[index].lower.length),
      tail: plan.settings.tail,
      frequencies: group.map(({ z }) => z),
    };
  });
  for await (const { index, value, error } of scan(inducedDensities, await plan.problem(options), points, options)) {
    if (error) throw errorOf(error);
    for (const [n, { z, paths }] of groups[index].entries()) {
      for (const [part, path] of paths.entries()) {
        if (!path) continue;
        const title = `Induced density at ${Number((z[0] * HARTREE).toPrecision(6))} eV, ${PARTS[part]} part, electrons/bohr^3 for a unit field`;
        const [species, values] = [cubeSpecies(problem.species), value.parts[n][part]];
        writeWhole(path, (file) => writeCube(file, { ...problem, title, species, shape: value.shape, values }));
      }
    }
  }
}

export const method = defineMethod(
  { system: planeWaveSystem, ...moleculeFields, ...chainFields, cubes: z.array(cube).optional() },
  async (job, request: PolarizabilityRequest, context): Promise<PolarizabilityCalculation> => {
    const [files, { frequencies, broadening, directions }] = [new OutputFiles(context), request];
    const system = await loadPlaneWaves(job.system, files.context);
    const cubes = planCubes(job.cubes ?? [], request, files);
    const watched = {
      frequencies: [...frequencies, ...cubes.map(({ z }) => z[0])],
      broadening,
      views: [(alpha: Complex[]) => alpha],
    };
    const response = moleculeResponse(system, job, directions, context);
    const plan = planChains(job, response, watched, files);
    return async function* (options) {
      const grown = (await plan.grow(options)).map((outcome) => {
        if (outcome.error) throw errorOf(outcome.error);
        return outcome;
      });
      if (cubes.length > 0)
        await writeCubes(
          system.problem,
          cubes,
          plan,
          grown.map(({ chain }) => chain),
          options,
        );
      const about = {
        steps: Math.max(...grown.map(({ chain }) => chain.lower.length)),
        change: Math.max(...grown.map(({ change }) => change)),
        strengthSums: grown.map(({ chain }, n) => strengthSum(chain, directions[n])),
        settings: { ...plan.settings, position: response.position },
      };
      const spectra = grown.map(({ chain }) => chainResponse(chain, plan.settings.tail));
      for (const frequency of frequencies)
        yield { dipoles: spectra.map((alpha) => alpha([frequency, broadening])), ...about };
    };
  },
);
