// The leads of one system. Equal leads share their solution, and mirror images their eigenproblem.
import { placed } from '../errors.js';
import type { Complex } from '../linalg/complex.js';
import { type Cell, mirrored, sameCell } from '../model/cell.js';
import type { Side } from './bloch.js';
import type { LeadMethod, LeadSolution } from './method.js';

interface Wire {
  cell: Cell;
  at: ReturnType<LeadMethod>;
}

export class LeadSet {
  readonly #leads: { wire: Wire; side: Side }[] = [];

  /** The preparation of `previous`, made with the same method, is kept for every cell that has not changed. */
  constructor(cells: Cell[], method: LeadMethod, previous?: LeadSet) {
    const known = previous ? previous.#leads.map((lead) => lead.wire) : [];
    for (const cell of cells) {
      const wires = this.#leads.map((lead) => lead.wire);
      const same = wires.find((wire) => sameCell(wire.cell, cell));
      const image = !same && wires.length > 0 ? mirrored(cell) : undefined;
      const opposite = image && wires.find((wire) => sameCell(wire.cell, image));
      const wire = same ?? opposite ?? known.find((old) => sameCell(old.cell, cell)) ?? { cell, at: method(cell, {}) };
      this.#leads.push({ wire, side: opposite ? 'backward' : 'forward' });
    }
  }

  /** Solves each lead at its own energy. */
  solve(energies: Complex[]): LeadSolution[] {
    const spectra: ReturnType<Wire['at']>[] = [];
    const solutions: LeadSolution[] = [];
    this.#leads.forEach(({ wire, side }, index) => {
      const z = energies[index];
      const alike = (other: number): boolean =>
        this.#leads[other].wire === wire && energies[other][0] === z[0] && energies[other][1] === z[1];
      try {
        spectra.push(spectra.find((_, other) => alike(other)) ?? wire.at(z));
        solutions.push(
          solutions.find((_, other) => alike(other) && this.#leads[other].side === side) ?? spectra[index](side),
        );
      } catch (error) {
        throw placed(error, `lead ${index}`);
      }
    });
    return solutions;
  }
}
