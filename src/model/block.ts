// One block of a junction's Hamiltonian and overlap, gathered from terms.
import { BlochBuilder, type BlochMatrix } from './bloch-matrix.js';
import { strengthOf, type Terms } from './hamiltonian.js';
import type { BlochLead, BlochSystem } from './junction-family.js';
import { scaled, type Vector3 } from './structure.js';

export const HOME: Vector3 = [0, 0, 0];

export class Block {
  readonly #h: BlochBuilder[];
  readonly #s = new BlochBuilder();
  readonly #shape: [number, number];
  #withOverlap = false;

  constructor(spins: number, rows: number, cols: number = rows) {
    this.#h = Array.from({ length: spins }, () => new BlochBuilder());
    this.#shape = [rows, cols];
  }

  /** A term without spin serves both spins. */
  add(
    row: number,
    col: number,
    translation: Vector3,
    terms: Terms,
    term: number,
    factor = 1,
    imaginary = factor,
  ): void {
    for (let spin = 0; spin < this.#h.length; spin++) {
      const h = terms.h[spin % terms.h.length];
      this.#h[spin].add(row, col, translation, factor * h[2 * term], imaginary * h[2 * term + 1]);
    }
    if (!terms.s) return;
    this.#s.add(row, col, translation, factor * terms.s[term], 0);
    this.#withOverlap = true;
  }

  /** The partner of the term at (row, col). */
  addAdjoint(row: number, col: number, translation: Vector3, terms: Terms, term: number, factor: number): void {
    this.add(col, row, scaled(translation, -1), terms, term, factor, -factor);
  }

  addEnergy(row: number, col: number, translation: Vector3, energy: number): void {
    for (const builder of this.#h) builder.add(row, col, translation, energy, 0);
  }

  h(spin: number): BlochMatrix {
    return this.#h[spin].build(...this.#shape);
  }

  s(): BlochMatrix | undefined {
    return this.#withOverlap ? this.#s.build(...this.#shape) : undefined;
  }
}

/** The largest of the terms that were left out. */
export class Dropped {
  /** In eV. */
  coupling = 0;
  overlap = 0;

  add(terms: Terms, term: number): void {
    this.coupling = Math.max(this.coupling, strengthOf(terms, term));
    this.overlap = Math.max(this.overlap, Math.abs(terms.s?.[term] ?? 0));
  }

  /** Tells of them, if there are any. */
  report(warn: (message: string) => void, what: string, remedy: string): void {
    if (this.coupling === 0 && this.overlap === 0) return;
    const overlap = this.overlap > 0 ? ` and overlaps up to ${this.overlap.toPrecision(2)}` : '';
    warn(`couplings up to ${this.coupling.toPrecision(2)} eV${overlap} are dropped ${what}. ${remedy}`);
  }
}

export interface LeadBlocks {
  within: Block;
  outward: Block;
  coupling: Block;
  broadening: number;
}

export function blochSystems(
  spins: number,
  device: Block,
  leads: LeadBlocks[],
  rest: Pick<BlochSystem, 'broadening' | 'interior'>,
): BlochSystem[] {
  const s = device.s();
  const overlaps = leads.map(({ within, outward, coupling }) => ({
    s0: within.s(),
    s1: outward.s(),
    couplingOverlap: coupling.s(),
  }));
  return Array.from({ length: spins }, (_, spin) => ({
    ...rest,
    h: device.h(spin),
    s,
    leads: leads.map(
      ({ within, outward, coupling, broadening }, lead): BlochLead => ({
        ...overlaps[lead],
        h0: within.h(spin),
        h1: outward.h(spin),
        coupling: coupling.h(spin),
        broadening,
      }),
    ),
  }));
}
