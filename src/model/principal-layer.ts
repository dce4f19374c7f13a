// The principal layer of a lead: as many cells as make it couple to its two neighbours only.
import { GreenwaveError } from '../errors.js';
import { Block, Dropped } from './block.js';
import { type Hamiltonian, isPresent, strengthOf } from './hamiltonian.js';
import { MAX_DENSE_SIZE } from './matrix-input.js';
import type { Vector3 } from './structure.js';

export interface LayerOptions {
  /** Cells in the layer. Default: as many as the couplings reach. */
  layers?: number;
  /** In eV. Cells that only weaker couplings reach are left out of the layer. */
  cutoff?: number;
}

/** What was done to make a lead, and how well it fits its device. */
export interface LeadReport {
  name: string;
  /** Cells in the principal layer, and its orbitals. */
  layers: number;
  orbitals: number;
  /** The largest that was left out; the coupling in eV. */
  droppedCoupling: number;
  droppedOverlap: number;
  /** The first and last atom of the device that the lead takes, from 0. */
  atoms?: [number, number];
  /** Copies of the electrode along each of its lattice vectors. */
  repeat?: Vector3;
  /** The largest differences from the device on those atoms, in Å and eV. */
  displacement?: number;
  hamiltonianMismatch?: number;
  overlapMismatch?: number;
  chemicalPotential?: number;
  /** In eV: the energy of the lead's file that counts as zero, and the rydberg that converted it. */
  energyZero?: number;
  rydberg?: number;
}

export class PrincipalLayer {
  readonly cells: number;
  readonly dropped = new Dropped();
  readonly #hamiltonian: Hamiltonian;
  readonly #axis: number;

  constructor(hamiltonian: Hamiltonian, axis: number, { layers, cutoff = 0 }: LayerOptions) {
    this.#hamiltonian = hamiltonian;
    this.#axis = axis;
    const { rows, size, source, folded } = hamiltonian;
    let reach = 0;
    for (let term = 0; term < rows.length; term++) {
      if (isPresent(hamiltonian, term) && strengthOf(hamiltonian, term) >= cutoff)
        reach = Math.max(reach, Math.abs(this.steps(term)));
    }
    if (reach === 0) {
      throw new GreenwaveError('BAD_ARGUMENT', `nothing couples its cells along a${axis + 1}`, {
        place: source,
        remedy: folded
          ? 'It holds the Γ point only; compute it again with k-points'
          : 'Check the direction, and any cutoff',
      });
    }
    this.cells = layers ?? reach;
    if (this.cells * size > MAX_DENSE_SIZE) {
      throw new GreenwaveError(
        'UNSUPPORTED',
        `a layer of ${this.cells} cells exceeds the limit of ${MAX_DENSE_SIZE} orbitals`,
        {
          place: source,
          remedy: 'Give fewer "layers", or a "cutoff"',
        },
      );
    }
    for (let term = 0; term < rows.length; term++) if (!this.keeps(term)) this.dropped.add(hamiltonian, term);
  }

  get orbitals(): number {
    return this.cells * this.#hamiltonian.size;
  }

  /** The cells that a term advances along the axis. */
  steps(term: number): number {
    return this.#hamiltonian.translations[this.#hamiltonian.cells[term]][this.#axis];
  }

  keeps(term: number): boolean {
    return Math.abs(this.steps(term)) <= this.cells;
  }

  /** Where an orbital of the cell that lies `depth` cells into the lead stands in the layer. */
  indexOf(orbital: number, depth: number, sign: number): number {
    return (sign > 0 ? depth : this.cells - 1 - depth) * this.#hamiltonian.size + orbital;
  }

  /**
   * The blocks within the layer and to the next one towards `sign`. `sideways` gives the device's translation for each
   * of the lead's. Opposite leads come out as exact mirror images, so that they share their modes.
   */
  blocks(spins: number, sign: number, sideways: Vector3[]): { within: Block; outward: Block } {
    const terms = this.#hamiltonian;
    const { rows, cols, cells, size } = terms;
    const [within, outward] = [new Block(spins, this.orbitals), new Block(spins, this.orbitals)];
    for (let term = 0; term < rows.length; term++) {
      for (let from = 0; from < this.cells && this.keeps(term); from++) {
        const to = from + this.steps(term);
        const layer = Math.floor(to / this.cells);
        const [row, col] = [from * size + rows[term], (to - layer * this.cells) * size + cols[term]];
        if (layer === 0) within.add(row, col, sideways[cells[term]], terms, term);
        else if (layer === sign) outward.add(row, col, sideways[cells[term]], terms, term, 0.5);
        else outward.addAdjoint(row, col, sideways[cells[term]], terms, term, 0.5);
      }
    }
    return { within, outward };
  }

  report(name: string): LeadReport {
    const { coupling: droppedCoupling, overlap: droppedOverlap } = this.dropped;
    return { name, layers: this.cells, orbitals: this.orbitals, droppedCoupling, droppedOverlap };
  }
}
