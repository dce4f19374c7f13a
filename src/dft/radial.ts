// Fourier transforms of radial functions.
import { kernels } from '../linalg/backend.js';
import type { RadialFunction, RadialMesh } from './pseudopotential.js';

/** Cubic interpolation at this step errs by about 1e-7 for a function that reaches 2 bohr. */
const STEP = 0.02;

/** Simpson's weights times 4π times the values. Of an even number of points the last is dropped, as pw.x does. */
function weighted({ spacings }: RadialMesh, values: Float64Array): Float64Array {
  const last = values.length - 2 + (values.length % 2);
  const weight = (i: number): number => (i > last ? 0 : i === 0 || i === last ? 1 : i % 2 === 1 ? 4 : 2);
  return values.map((value, i) => ((4 * Math.PI) / 3) * weight(i) * spacings[i] * value);
}

/** 4π ∫ values dr */
export function radialIntegral(mesh: RadialMesh, values: Float64Array): number {
  return weighted(mesh, values).reduce((sum, term) => sum + term, 0);
}

/** 4π ∫ r² f(r) j_l(qr) dr at each of the wave numbers. */
export type FormFactor = (waveNumbers: Float64Array) => Float64Array;

function interpolate(table: Float64Array, waveNumbers: Float64Array): Float64Array {
  const result = new Float64Array(waveNumbers.length);
  for (let n = 0; n < result.length; n++) {
    const i = Math.max(0, Math.floor(waveNumbers[n] / STEP) - 1);
    const x = waveNumbers[n] / STEP - i;
    result[n] =
      ((x - 2) * (x - 3) * (3 * x * table[i + 1] - (x - 1) * table[i]) +
        x * (x - 1) * ((x - 2) * table[i + 3] - 3 * (x - 3) * table[i + 2])) /
      6;
  }
  return result;
}

/** Tabulated up to the wave number `largest`. */
export function formFactors(mesh: RadialMesh, functions: readonly RadialFunction[], largest: number): FormFactor[] {
  const count = Math.ceil(largest / STEP) + 4;
  const factors: FormFactor[] = [];
  for (const l of new Set(functions.map((f) => f.l))) {
    const alike = functions.flatMap((f, index) => (f.l === l ? [index] : []));
    const length = Math.max(...alike.map((index) => functions[index].values.length));
    const block = new Float64Array(length * alike.length);
    for (const [n, index] of alike.entries()) block.set(weighted(mesh, functions[index].values), n * length);
    const tables = kernels().besselTransform(l, mesh.radii.subarray(0, length), block, STEP, count);
    for (const [n, index] of alike.entries())
      factors[index] = (waveNumbers) => interpolate(tables.subarray(n * count, (n + 1) * count), waveNumbers);
  }
  return factors;
}
