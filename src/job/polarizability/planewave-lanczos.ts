// The polarizability from one Lanczos chain for each direction, in plane waves.
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { errorOf } from '../../errors.js';
import { cubeSpecies, writeCube } from '../../io/cube.js';
import type { Complex } from '../../linalg/complex.js';
import type { Chain } from '../../numerics/chain.js';
import { shortened } from '../../numerics/chain-spectrum.js';
import { chainResponse, inducedDensities, strengthSum } from '../../response/planewave/lanczos.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { chainFields } from '../chain-fields.js';
import { OutputFiles } from '../output-files.js';
import { type Chains, planChains } from '../planewave-chains.js';
import { loadPlaneWaves, planeWaveSystem } from '../planewave-system.js';
import { defineMethod } from '../spectrum-method.js';
import { cubesField, planCubes, type WantedCube, writeInducedDensity } from './induced-cubes.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';
import { moleculeFields, moleculeResponse } from './molecule.js';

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
    const species = cubeSpecies(problem.species);
    for (const [n, cube] of groups[index].entries())
      writeInducedDensity(cube, value.parts[n], (file, title, values) =>
        writeCube(file, { ...problem, title, species, shape: value.shape, values }),
      );
  }
}

export const method = defineMethod(
  { system: planeWaveSystem, ...moleculeFields, ...chainFields, cubes: cubesField },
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
