// Fields that are sums of radial functions times harmonics about an atom.
import { kernels } from '../../linalg/backend.js';
import type { Vector3 } from '../../model/structure.js';
import { type Field, type Grid, harmonicsOf } from './grid.js';

/** A table holds, for each shell of equal |G|, the form factor of each harmonic up to `degree`, over the volume. */
export class Multipoles {
  /** |G| of each shell. Of real fields the first is 0. */
  readonly shells: Float64Array;
  readonly #grid: Pick<Grid, 'waves'>;
  readonly #shellOf: Int32Array;
  readonly #harmonics: Float64Array[] = [];

  constructor(grid: Pick<Grid, 'waves'>) {
    const { squares } = grid.waves;
    const [known, radii] = [new Map<number, number>(), [] as number[]];
    this.#grid = grid;
    this.#shellOf = new Int32Array(squares.length);
    for (let g = 0; g < squares.length; g++) {
      const key = Math.round(squares[g] * 1e10);
      if (!known.has(key)) known.set(key, radii.push(Math.sqrt(squares[g])) - 1);
      this.#shellOf[g] = known.get(key) as number;
    }
    this.shells = Float64Array.from(radii);
  }

  #about(centre: Vector3, degree: number): [Int32Array, Int32Array, Float64Array, number, Float64Array] {
    const { waves } = this.#grid;
    this.#harmonics[degree] ??= harmonicsOf(waves, degree);
    return [waves.miller, this.#shellOf, Float64Array.from(centre), degree, this.#harmonics[degree]];
  }

  add(field: Field, centre: Vector3, degree: number, table: Float64Array): void {
    kernels().addMultipoles(...this.#about(centre, degree), table, field);
  }

  /** Its inner product with a table is that of `field` with the table's field. */
  project(field: Field, centre: Vector3, degree: number): Float64Array {
    const table = new Float64Array(this.shells.length * (degree + 1) ** 2);
    kernels().projectMultipoles(...this.#about(centre, degree), field, table);
    return table;
  }
}
