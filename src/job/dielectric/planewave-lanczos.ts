// The dielectric function and the energy loss from one Lanczos chain for each q, in plane waves.
import { type Complex, ONE, over } from '../../linalg/complex.js';
import { chainResponse, strengthSum } from '../../response/planewave/lanczos.js';
import { chainFields } from '../chain-fields.js';
import { OutputFiles } from '../output-files.js';
import { planChains } from '../planewave-chains.js';
import { loadPlaneWaves, planeWaveSystem } from '../planewave-system.js';
import { defineMethod } from '../spectrum-method.js';
import { crystalResponse, permittivityOf } from './crystal.js';
import type { DielectricCalculation, DielectricRequest } from './method.js';

export const method = defineMethod(
  { system: planeWaveSystem, ...chainFields },
  async (job, request: DielectricRequest, context): Promise<DielectricCalculation> => {
    const [files, { frequencies, broadening }] = [new OutputFiles(context), request];
    const system = await loadPlaneWaves(job.system, files.context);
    const epsilonOf = ([alpha]: Complex[]): Complex => permittivityOf(system.problem, alpha);
    const views = [(alpha: Complex[]) => [epsilonOf(alpha)], (alpha: Complex[]) => [over(ONE, epsilonOf(alpha))]];
    const plan = planChains(job, crystalResponse(system, request), { frequencies, broadening, views }, files);
    return async function* (options) {
      for (const grown of await plan.grow(options)) {
        if (grown.error) {
          yield* frequencies.map(() => ({ error: grown.error }));
          continue;
        }
        const { chain, change } = grown;
        const alpha = chainResponse(chain, plan.settings.tail);
        const about = {
          steps: chain.lower.length,
          change,
          strengthSum: strengthSum(chain, [1]),
          settings: plan.settings,
        };
        for (const frequency of frequencies) yield { epsilon: epsilonOf(alpha([frequency, broadening])), ...about };
      }
    };
  },
);
