// The dielectric function of a crystal in the product basis of its local orbitals.
import type { Complex } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import { HARTREE } from '../../model/units.js';
import { productPermittivity } from '../../response/products/crystal.js';
import { scan } from '../../scan/scan.js';
import { crystalGround, gmresSettings, inHartree, productsField, productsOf } from '../orbital-response.js';
import { defineMethod } from '../spectrum-method.js';
import type { DielectricCalculation, DielectricRequest } from './method.js';
import { crystalFields, loadCrystal, USUAL_CUTOFF } from './orbital-crystal.js';

/** The frequencies that are advanced together. More gain no speed. */
const BATCH = 24;

export const method = defineMethod(
  { ...crystalFields, products: productsField },
  async (
    job,
    { frequencies, broadening, kernel, transfers }: DielectricRequest,
    context,
  ): Promise<DielectricCalculation> => {
    const { problem, qs } = await loadCrystal(job.system, transfers, context);
    const [products, cutoff] = [productsOf(job.products), job.cutoff ?? USUAL_CUTOFF];
    const chosen = { ...gmresSettings(job), products, cutoff };
    const settings = { ...gmresSettings(job), ...inHartree(products), cutoff: cutoff / HARTREE };
    const batches = range(Math.ceil(frequencies.length / BATCH)).map((n) =>
      frequencies.slice(n * BATCH, (n + 1) * BATCH).map((frequency): Complex => [frequency, broadening]),
    );
    const points = qs.flatMap((q) => batches.map((batch) => ({ q, frequencies: batch })));
    return async function* (options) {
      const ground = await crystalGround(problem, options);
      for await (const { point, value, error } of scan(
        productPermittivity,
        { ground, kernel, settings },
        points,
        options,
      ))
        for (const outcome of error ? point.frequencies.map(() => ({ error })) : value)
          yield { ...outcome, settings: { ...chosen, q: point.q } };
    };
  },
);
