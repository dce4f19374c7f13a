// Radial functions of finite range.
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { joinVectors, sumOf } from '../../numerics/vectors.js';
import type { Pseudopotential } from '../pseudopotential.js';

/** The 2l + 1 functions f(r) r^l Y_lm, from m = -l. `values` holds f at r = cutoff (i / (length - 1))². */
export interface RadialTable {
  l: number;
  cutoff: number;
  values: Float64Array;
}

const LENGTH = 1500;
const STENCIL = 6;

export const sizeOf = (tables: readonly { l: number }[]): number => sumOf(tables, ({ l }) => 2 * l + 1);
export const reachOf = (tables: readonly RadialTable[]): number => Math.max(0, ...tables.map(({ cutoff }) => cutoff));

function lagrange(node: (i: number) => number, values: ArrayLike<number>, below: number, x: number): number {
  const first = Math.max(0, Math.min(below + 1 - STENCIL / 2, values.length - STENCIL));
  const end = Math.min(values.length, first + STENCIL);
  let sum = 0;
  for (let i = first; i < end; i++) {
    let [above, under] = [values[i], 1];
    for (let j = first; j < end; j++) {
      if (j === i) continue;
      above *= x - node(j);
      under *= node(i) - node(j);
    }
    sum += above / under;
  }
  return sum;
}

/** Interpolates values on the first of the ascending `radii`. Beyond them it gives 0. */
export function sampled(radii: Float64Array, values: Float64Array): (r: number) => number {
  const node = (i: number): number => radii[i];
  return (r) => {
    let [low, high] = [0, values.length - 1];
    if (!(r <= radii[high])) return 0;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (radii[middle] > r) high = middle;
      else low = middle;
    }
    return r < radii[0] ? values[0] : lagrange(node, values, low, r);
  };
}

const same = (i: number): number => i;

/** R(r) = f(r) r^l */
export function radialValue({ l, cutoff, values }: RadialTable, r: number): number {
  const x = Math.sqrt(r / cutoff) * (values.length - 1);
  return r < cutoff ? lagrange(same, values, Math.floor(x), x) * r ** l : 0;
}

export function radialTable(l: number, cutoff: number, f: (r: number) => number): RadialTable {
  return { l, cutoff, values: new Float64Array(LENGTH).map((_, i) => f(cutoff * (i / (LENGTH - 1)) ** 2)) };
}

/** g(r) / r^power, continued to the origin as an even function, where the quotient itself would be noise. */
export function quotient(g: (r: number) => number, power: number, inner = 0.03): (r: number) => number {
  const squares = [1, 4, 9].map((n) => n * inner * inner);
  const values = squares.map((square) => g(Math.sqrt(square)) / square ** (power / 2));
  return (r) => (r < inner ? lagrange((i) => squares[i], values, 0, r * r) : g(r) / r ** power);
}

export function localPotential({ radii, local, valence }: Pseudopotential): (r: number) => number {
  const inside = sampled(radii, local);
  return (r) => (r <= radii[local.length - 1] ? inside(r) : -valence / r);
}

/** The radius beyond which values stay below `share` of their largest. */
function endOf(radii: Float64Array, values: Float64Array, share: number): number {
  const least = share * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const last = values.reduce((index, value, i) => (Math.abs(value) > least ? i : index), 0);
  return radii[Math.min(last + 1, values.length - 1)];
}

/** Of a function that a pseudopotential holds as r² f(r). */
export function tableOf({ radii }: Pseudopotential, l: number, values: Float64Array): RadialTable {
  return radialTable(l, endOf(radii, values, 1e-8), quotient(sampled(radii, values), l + 2));
}

/** Beyond it the local potential is that of a point charge. */
export function localReach({ radii, local, valence }: Pseudopotential): number {
  return endOf(
    radii,
    local.map((v, i) => v * radii[i] + valence),
    1e-7,
  );
}

/** The tables of each species, inside the back end. */
export function shellSets(tables: readonly (readonly RadialTable[])[]): KernelObject<'ShellSets'> {
  const all = tables.flat();
  return kernels().shellSets(
    tables.length,
    Int32Array.from(tables.flatMap((list, species) => list.flatMap(({ l }) => [species, l]))),
    Float64Array.from(all, ({ cutoff }) => cutoff),
    joinVectors(all.map(({ values }) => values)),
  );
}
