// A density, integrated over the planes across one lattice vector. Places are fractions of that vector.
import type { Field, Grid } from '../dft/planewave/grid.js';
import { sumOf } from '../numerics/vectors.js';

export class Planes {
  readonly #grid: Grid;
  /** The waves that are constant within a plane, after G = 0. */
  readonly waves: { at: number; angle: number }[] = [];

  constructor(grid: Grid, axis: number) {
    const { miller } = grid.waves;
    this.#grid = grid;
    for (let g = 1; 3 * g < miller.length; g++)
      if (miller[3 * g + ((axis + 1) % 3)] === 0 && miller[3 * g + ((axis + 2) % 3)] === 0)
        this.waves.push({ at: 2 * g, angle: 2 * Math.PI * miller[3 * g + axis] });
  }

  /** Electrons for each unit of the fraction. */
  density(field: Field, s: number): number {
    const ripple = sumOf(
      this.waves,
      ({ at, angle }) => field[at] * Math.cos(angle * s) - field[at + 1] * Math.sin(angle * s),
    );
    return this.#grid.volume * (field[0] + Math.SQRT2 * ripple);
  }

  charge(field: Field, from: number, to: number): number {
    const upTo = (s: number): number =>
      field[0] * s +
      Math.SQRT2 *
        sumOf(
          this.waves,
          ({ at, angle }) => (field[at] * Math.sin(angle * s) + field[at + 1] * Math.cos(angle * s)) / angle,
        );
    return this.#grid.volume * (upTo(to) - upTo(from));
  }

  /** The fraction itself as a field: it rises from -1/2 to 1/2, and jumps back at `cut`. */
  sawtooth(cut: number): Field {
    const field = new Float64Array(this.#grid.length);
    for (const { at, angle } of this.waves) {
      field[at] = (Math.SQRT2 * Math.sin(angle * cut)) / angle;
      field[at + 1] = (Math.SQRT2 * Math.cos(angle * cut)) / angle;
    }
    return field;
  }
}
