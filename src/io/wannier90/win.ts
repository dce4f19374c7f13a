// Wannier90's .win, as far as it describes the Hamiltonian, its band path and its transport run.
import type { Segment } from '../../model/band-path.js';
import { isFlat, type LatticeVectors, latticeOf, vectorAt } from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import type { Cursor } from '../cursor.js';
import { MAX_ENERGIES, Statement } from '../keywords.js';
import { quoted, wordsOf } from '../numbers.js';

export class Win {
  readonly #entries = new Map<string, Statement[]>();

  constructor(cursor: Cursor) {
    let open: { name: string; block: Statement } | undefined;
    for (let text = cursor.text(); text !== undefined; text = cursor.text()) {
      const words = wordsOf(text.replace(/[!#].*/s, '').replace(/[=:,]/g, ' '));
      if (words.length === 0) continue;
      const statement = new Statement(words, cursor.path, cursor.line);
      const [, edge, name] = /^(begin|end) ?(\w+)$/.exec(words.join(' ').toLowerCase()) ?? [];
      if (open && edge && (edge !== 'end' || name !== open.name)) break;
      if (open && edge) open = undefined;
      else if (open) open.block.body?.push(statement);
      else if (edge === 'end') throw statement.fault(`the block ${name} ends, but has not begun`);
      else if (edge) {
        open = { name, block: this.#add(name, statement) };
        statement.body = [];
      } else this.#add(words[0].toLowerCase(), statement.from(1));
    }
    if (open) throw open.block.fault(`the block ${open.name} has no end`, `Close it with "end ${open.name}"`);
  }

  #add(name: string, statement: Statement): Statement {
    const entries = this.#entries.get(name) ?? [];
    this.#entries.set(name, entries);
    entries.push(statement);
    return statement;
  }

  get(name: string): Statement | undefined {
    const [first, second] = this.#entries.get(name) ?? [];
    if (second) throw second.fault(`${name} appears twice, first in line ${first.line}`, 'Keep one');
    return first;
  }

  number(name: string): number | undefined {
    return this.get(name)?.numbers(1)[0];
  }

  flag(name: string): boolean | undefined {
    return this.get(name)?.flag();
  }

  /** Spinors hold both spins, and a run for `spin` up or down only one. */
  spinDegeneracy(): 1 | 2 {
    return this.flag('spinors') || this.get('spin') ? 1 : 2;
  }

  cell(): LatticeVectors | undefined {
    const block = this.get('unit_cell_cart');
    if (!block) return undefined;
    const lines = block.lines();
    if (lines.length !== 3 && lines.length !== 4)
      throw block.fault('the block should hold three vectors, after any unit');
    const unit = lines.length === 4 ? lines[0].word() : 'ang';
    if (!/^(ang|bohr)/i.test(unit)) throw lines[0].fault(`${quoted(unit)} is not a unit`, 'Write ang or bohr');
    const cell = latticeOf((i) => vectorAt(lines[lines.length - 3 + i].numbers(3), 0, /^b/i.test(unit) ? BOHR : 1));
    if (isFlat(cell)) throw block.fault('the lattice vectors are not independent');
    return cell;
  }

  path(): { segments: Segment[]; firstSteps: number } | undefined {
    const lines = this.get('kpoint_path')?.lines();
    if (!lines?.length) return undefined;
    const segments = lines.map((line): Segment => {
      if (line.words.length !== 8) throw line.fault('a segment should have two labels, each with three numbers');
      const [from, to] = [0, 4].map((at) => ({
        k: vectorAt([1, 2, 3].map((i) => line.number(at + i))),
        label: line.word(at),
      }));
      return [from, to];
    });
    return { segments, firstSteps: this.get('bands_num_points')?.integer() ?? 100 };
  }

  /** The energies of the transport run, from the Fermi level. */
  energies(): { from: number; to: number; count: number } {
    const [from, last] = [this.number('tran_win_min') ?? -3, this.number('tran_win_max') ?? 3];
    const step = this.number('tran_energy_step') ?? 0.01;
    const steps = Math.floor((last - from) / step + 1e-9);
    if (step > 0 && steps >= 0 && steps < MAX_ENERGIES) return { from, to: from + steps * step, count: steps + 1 };
    const culprit = this.get('tran_energy_step') ?? this.get('tran_win_max') ?? this.get('tran_win_min');
    throw (culprit as Statement).fault(`the transport window should hold 1 to ${MAX_ENERGIES} energies`);
  }
}
