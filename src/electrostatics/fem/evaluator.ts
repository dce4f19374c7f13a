// The solve of an environment as the one point of a scan. All voltages follow from it by superposition.
import { HARTREE } from '../../model/units.js';
import { addScaled } from '../../numerics/vectors.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { type Goals, type Response, solveAdaptively } from './adaptive.js';
import type { Environment } from './environment.js';
import { type Picture, pictureOf } from './picture.js';

export interface ElectrostaticProblem {
  environment: Environment;
  goals: Goals;
  /** The volts on the conductors, where a picture is wanted. */
  pictured?: number[];
}

export const environmentEvaluator: Evaluator<ElectrostaticProblem, number, Response & { picture?: Picture }> = {
  name: 'electrostatics',
  module: import.meta.url,
  cost: () => 1,
  memory: ({ environment }) => 500 * environment.mesh.maxUnknowns,
  prepare: ({ environment, goals, pictured }) => ({
    evaluate() {
      const { response, space, fields } = solveAdaptively(environment, goals);
      space.dispose();
      if (!pictured) return response;
      const potential = space.zeros();
      for (const [k, field] of fields.entries()) if (field) addScaled(potential, pictured[k] ?? HARTREE, field);
      return { ...response, picture: pictureOf(space, [['potential', potential]]) };
    },
  }),
};
