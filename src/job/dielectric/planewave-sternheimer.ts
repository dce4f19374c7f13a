// The dielectric function one q and frequency at a time, in plane waves.
import { GreenwaveError } from '../../errors.js';
import { HARTREE } from '../../model/units.js';
import { gapOf } from '../../response/planewave/perturbation.js';
import { type Perturbed, perturbed } from '../planewave-response.js';
import { solvedPoints, sternheimerFields, sternheimerSettings } from '../planewave-sternheimer.js';
import { loadPlaneWaves, planeWaveSystem } from '../planewave-system.js';
import { defineMethod } from '../spectrum-method.js';
import { crystalResponse, permittivityOf } from './crystal.js';
import type { DielectricCalculation, DielectricRequest } from './method.js';

/** Without a broadening, ε among the transitions would show only how near the poles of the k-mesh are. */
function requireTransparent({ perturbations }: Perturbed, frequencies: number[]): void {
  const least = Math.min(...perturbations.map(gapOf));
  if (frequencies.every((frequency) => Math.abs(frequency) < least)) return;
  throw new GreenwaveError(
    'BAD_JOB',
    `the crystal absorbs from ${(least * HARTREE).toFixed(2)} eV on, where ε needs a broadening`,
    {
      place: 'broadening',
      remedy: 'Give one of some tenths of an eV',
    },
  );
}

export const method = defineMethod(
  { system: planeWaveSystem, ...sternheimerFields },
  async (job, request: DielectricRequest, context): Promise<DielectricCalculation> => {
    const { frequencies, broadening } = request;
    const response = crystalResponse(await loadPlaneWaves(job.system, context), request);
    const settings = sternheimerSettings(job);
    const points = response.responses.flatMap((driven) =>
      frequencies.map((frequency) => ({ ...driven, z: [frequency, broadening] as const })),
    );
    return async function* (options) {
      const states = await perturbed(response, options);
      if (broadening === 0) requireTransparent(states, frequencies);
      for await (const { value, error } of solvedPoints(settings, response, states, points, options))
        yield error ? { error } : { epsilon: permittivityOf(response.system.problem, value[0]), settings };
    };
  },
);
