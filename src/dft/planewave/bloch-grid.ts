// Complex fields exp(iq·r) f(r), with a periodic f, as the waves q + G and as the values of f on an FFT grid.
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { AXES, norm, type Vector3 } from '../../model/structure.js';
import { joinVectors, splitVector } from '../../numerics/vectors.js';
import { type Field, type Grid, reachOf, type Waves, wavesWithin } from './grid.js';
import type { KohnSham } from './model.js';

/** What real and complex fields share. Complex values are [re, im] of each point. */
export type FieldGrid = Pick<Grid, 'waves' | 'length' | 'volume' | 'points' | 'values' | 'fields'>;

export class BlochGrid implements FieldGrid {
  readonly waves: Waves;
  readonly length: number;
  readonly volume: number;
  readonly points: number;
  readonly #box: KernelObject<'FftBox'>;

  constructor({ volume, points, shape }: Pick<Grid, 'volume' | 'points' | 'shape'>, waves: Waves) {
    this.waves = waves;
    this.length = 2 * waves.squares.length;
    this.volume = volume;
    this.points = points;
    this.#box = kernels().fftBox(Int32Array.from(shape), reachOf([waves.miller]));
  }

  values(fields: readonly Field[]): Float64Array {
    const values = new Float64Array(2 * fields.length * this.points);
    const block = joinVectors(fields.map((field) => field.subarray(0, this.length)));
    kernels().blochToGrid(this.#box, this.waves.miller, block, values);
    return values;
  }

  fields(values: Float64Array): Field[] {
    const count = values.length / (2 * this.points);
    const block = new Float64Array(count * this.length);
    kernels().blochToWaves(this.#box, this.waves.miller, values, block);
    return splitVector(block, count);
  }

  dispose(): void {
    this.#box.dispose();
  }
}

/** The two grids of a model at a q within ±1/2. A sphere that the shift pushes out of its box is made smaller. */
export function blochGrids(model: KohnSham, q: Vector3): { grid: BlochGrid; smooth: BlochGrid } {
  const { cell, cutoff, densityCutoff } = model.problem;
  const fitting = ({ shape }: Grid, wanted: number): number => {
    const radii = AXES.map((n) => (2 * Math.PI * (Math.ceil(shape[n] / 2) - Math.abs(q[n]) - 1e-6)) / norm(cell[n]));
    return Math.min(wanted, Math.min(...radii) ** 2 / 2);
  };
  const outer = fitting(model.grid, densityCutoff);
  const inner = Math.min(outer, fitting(model.smooth, 4 * cutoff));
  const grid = new BlochGrid(model.grid, wavesWithin(cell, q, outer, inner, false));
  if (model.smooth === model.grid) return { grid, smooth: grid };
  return { grid, smooth: new BlochGrid(model.smooth, wavesWithin(cell, q, inner, inner, false)) };
}
