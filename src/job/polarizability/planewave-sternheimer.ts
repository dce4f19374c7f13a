// The polarizability one frequency at a time, in plane waves.
import type { Complex } from '../../linalg/complex.js';
import type { Outcome } from '../../scan/evaluator.js';
import { perturbed } from '../planewave-response.js';
import { solvedPoints, sternheimerFields, sternheimerSettings } from '../planewave-sternheimer.js';
import { loadPlaneWaves, planeWaveSystem } from '../planewave-system.js';
import { defineMethod } from '../spectrum-method.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';
import { moleculeFields, moleculeResponse } from './molecule.js';

export const method = defineMethod(
  { system: planeWaveSystem, ...moleculeFields, ...sternheimerFields },
  async (
    job,
    { frequencies, broadening, directions }: PolarizabilityRequest,
    context,
  ): Promise<PolarizabilityCalculation> => {
    const response = moleculeResponse(await loadPlaneWaves(job.system, context), job, directions, context);
    const settings = sternheimerSettings(job);
    const points = frequencies.flatMap((frequency) =>
      response.responses.map((driven) => ({ ...driven, z: [frequency, broadening] as const })),
    );
    return async function* (options) {
      let outcomes: Outcome<Complex[]>[] = [];
      for await (const outcome of solvedPoints(
        settings,
        response,
        await perturbed(response, options),
        points,
        options,
      )) {
        if (outcomes.push(outcome) < directions.length) continue;
        const error = outcomes.find((own) => own.error)?.error;
        yield error
          ? { error }
          : {
              dipoles: outcomes.map(({ value }) => value as Complex[]),
              settings: { ...settings, position: response.position },
            };
        outcomes = [];
      }
    };
  },
);
