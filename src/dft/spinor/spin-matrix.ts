// Between the four components of a field (charge, x, y, z) and its 2 x 2 matrix in spin, on a grid.
import { splitVector } from '../../numerics/vectors.js';

/** `values` holds [re, im] on the whole grid for each entry 2 row + column that is `listed`. The others are zero. */
export interface SpinMatrix {
  listed: Int32Array;
  values: Float64Array;
}

/** From four runs of real numbers to four of complex ones. */
export function asComplex(values: Float64Array): Float64Array {
  const result = new Float64Array(2 * values.length);
  for (let i = 0; i < values.length; i++) result[2 * i] = values[i];
  return result;
}

/** V₀ + V·σ, from four complex runs. */
export function pauliSum(components: Float64Array): SpinMatrix {
  const [v, x, y, z] = splitVector(components, 4);
  const whole = new Float64Array(components.length);
  const entries = splitVector(whole, 4);
  const [upUp, upDown, downUp, downDown] = entries;
  for (let re = 0, im = 1; re < v.length; re += 2, im += 2) {
    upUp[re] = v[re] + z[re];
    upUp[im] = v[im] + z[im];
    upDown[re] = x[re] + y[im];
    upDown[im] = x[im] - y[re];
    downUp[re] = x[re] - y[im];
    downUp[im] = x[im] + y[re];
    downDown[re] = v[re] - z[re];
    downDown[im] = v[im] - z[im];
  }
  const listed = Int32Array.of(0, 1, 2, 3).filter((entry) => entries[entry].some((value) => value !== 0));
  for (const [n, entry] of listed.entries()) whole.set(entries[entry], n * v.length);
  return { listed, values: whole.subarray(0, listed.length * v.length) };
}

/** Tr ρ and Tr σρ as four complex runs, from all four entries of ρ. */
export function pauliTraces(density: Float64Array): Float64Array {
  const [upUp, upDown, downUp, downDown] = splitVector(density, 4);
  const components = new Float64Array(density.length);
  const [n, x, y, z] = splitVector(components, 4);
  for (let re = 0, im = 1; re < n.length; re += 2, im += 2) {
    n[re] = upUp[re] + downDown[re];
    n[im] = upUp[im] + downDown[im];
    x[re] = upDown[re] + downUp[re];
    x[im] = upDown[im] + downUp[im];
    y[re] = downUp[im] - upDown[im];
    y[im] = upDown[re] - downUp[re];
    z[re] = upUp[re] - downDown[re];
    z[im] = upUp[im] - downDown[im];
  }
  return components;
}

/** For each entry, the one in its place after a transposition. */
export const TRANSPOSED = [0, 2, 1, 3];

export function transposed({ listed, values }: SpinMatrix): SpinMatrix {
  return { listed: listed.map((entry) => TRANSPOSED[entry]), values };
}
