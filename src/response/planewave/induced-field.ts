// From the density that changes of the orbitals carry to the potential that it induces.
import { timesI } from '../../dft/planewave/basis.js';
import { type BlochGrid, blochGrids, type FieldGrid } from '../../dft/planewave/bloch-grid.js';
import type { Field } from '../../dft/planewave/grid.js';
import type { KohnSham } from '../../dft/planewave/model.js';
import { Multipoles } from '../../dft/planewave/multipoles.js';
import { Nonlocal } from '../../dft/planewave/nonlocal.js';
import { GreenwaveError } from '../../errors.js';
import { AXES } from '../../model/structure.js';
import { addScaled, timesEach } from '../../numerics/vectors.js';
import { type Drive, isReal, type Kernel, shiftOf } from './perturbation.js';
import { responseSymmetriser } from './symmetry.js';
import { XcKernel } from './xc-kernel.js';

/** A density or a potential as the orbitals see it. */
export interface Local {
  /** On the smooth grid, real or complex. */
  values: Float64Array;
  /** Between ultrasoft projectors: the real parts, and where fields are complex the imaginary ones. */
  blocks: Float64Array[];
}

export class InducedField {
  readonly grid: FieldGrid;
  readonly #smooth: FieldGrid;
  readonly #owned: BlochGrid[] = [];
  /** With the augmentation charges at q + G. */
  readonly #nonlocal: Nonlocal | undefined;
  readonly #symmetrise: (field: Field) => Field = (field) => field;
  /** Where the wave q itself lies in a field. */
  readonly #head: number;
  /** Without the head, so that the drive is the whole macroscopic field. */
  readonly #coulomb: Float64Array;
  readonly #xc: XcKernel | undefined;

  constructor(model: KohnSham, density: Field, drive: Drive, kernel: Kernel) {
    const { problem, nonlocal } = model;
    if (isReal(problem, drive)) {
      [this.grid, this.#smooth] = [model.grid, model.smooth];
      if (nonlocal.ultrasoft) this.#nonlocal = nonlocal;
    } else {
      const { grid, smooth } = blochGrids(model, shiftOf(drive));
      [this.grid, this.#smooth, this.#owned] = [grid, smooth, [grid, smooth]];
      if (nonlocal.ultrasoft) this.#nonlocal = new Nonlocal(problem, grid, new Multipoles(grid));
      this.#symmetrise = responseSymmetriser(model, drive, grid.waves);
    }
    const { miller, squares } = this.#smooth.waves;
    const whole = 'q' in drive ? drive.q.map(Math.round) : [0, 0, 0];
    this.#head = 2 * squares.findIndex((_, g) => AXES.every((axis) => miller[3 * g + axis] === whole[axis]));
    if (this.#head < 0) throw new GreenwaveError('INTERNAL', 'q lies beyond the cutoff');
    const all = this.grid.waves.squares;
    this.#coulomb = new Float64Array(this.grid.length).map((_, at) => (4 * Math.PI) / all[at >> 1]);
    this.#coulomb.fill(0, this.#head, this.#head + 2);
    if (model.images) addScaled(this.#coulomb, 1, model.images);
    if (kernel === 'alda') this.#xc = new XcKernel(model, density);
  }

  /** A density of zero, to which the k-points add. */
  empty(): Local {
    const [parts, nonlocal] = [this.grid.waves.real ? 1 : 2, this.#nonlocal];
    return {
      values: new Float64Array(parts * this.#smooth.points),
      blocks: nonlocal ? Array.from({ length: parts }, () => new Float64Array(nonlocal.bare.length)) : [],
    };
  }

  /** Augmented and symmetrised, from the sums Σ conj(φ) x over bands of unit norm. */
  density({ values, blocks }: Local): Field {
    const density = new Float64Array(this.grid.length);
    addScaled(density, 1 / this.grid.volume, this.#smooth.fields(values)[0]);
    if (blocks.length > 0) this.#nonlocal?.augment(density, blocks[0]);
    if (blocks.length > 1) {
      const imaginary = new Float64Array(density.length);
      this.#nonlocal?.augment(imaginary, blocks[1]);
      addScaled(density, 1, timesI(imaginary));
    }
    return this.#symmetrise(density);
  }

  #felt(potential: Field): Local {
    const nonlocal = this.#nonlocal;
    const blocks = nonlocal ? [nonlocal.integrals(potential)] : [];
    if (nonlocal && !this.grid.waves.real) blocks.push(nonlocal.integrals(timesI(potential)).map((entry) => -entry));
    return { values: this.#smooth.values([potential]), blocks };
  }

  /** exp(iq·r) / |q| */
  planeWave(): Local {
    const field = new Float64Array(this.grid.length);
    field[this.#head] = 1 / Math.sqrt(this.grid.waves.squares[this.#head / 2]);
    return this.#felt(field);
  }

  /** The Hartree and exchange-correlation potential of `factor` times a density. */
  potential(sums: Local, factor: number): Local {
    const density = this.density(sums);
    for (let at = 0; at < density.length; at++) density[at] *= factor;
    const [hartree, xc] = [timesEach(this.#coulomb, density), this.#xc];
    if (!xc) return this.#felt(hartree);
    // Here the sums are the whole density, which spares two transforms.
    if (xc.isLocal && this.grid.waves.real && this.#smooth === this.grid && !this.#nonlocal)
      return { values: xc.addLocal(this.grid.values([hartree]), factor / this.grid.volume, sums.values), blocks: [] };
    return this.#felt(addScaled(hartree, 1, this.#symmetrise(xc.potential(this.grid, density))));
  }

  dispose(): void {
    for (const grid of this.#owned) grid.dispose();
  }
}
