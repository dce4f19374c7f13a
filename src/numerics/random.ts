import { type Matrix, zeros } from '../linalg/matrix.js';

/** Uniform numbers in [-1/2, 1/2) from a linear congruential generator, so that runs repeat. */
export function seededUniform(seed: number): () => number {
  const state = Uint32Array.of(seed);
  return () => {
    state[0] = Math.imul(1664525, state[0]) + 1013904223;
    return state[0] / 2 ** 32 - 0.5;
  };
}

/** Real and imaginary parts uniform in [-size, size). */
export function randomMatrix(rows: number, cols: number, seed: number, size = 1): Matrix {
  const next = seededUniform(seed);
  const result = zeros(rows, cols);
  for (let at = 0; at < result.data.length; at++) result.data[at] = 2 * size * next();
  return result;
}

/** A state for each seed. Neighbouring states would begin with nearly the same numbers. Seed 1 keeps state 1. */
export function scrambled(seed: number): number {
  let bits = (seed - 1) >>> 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) + 1) >>> 0;
}
