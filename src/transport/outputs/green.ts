import { GreenwaveError } from '../../errors.js';
import type { ComplexRows } from '../../leads/api.js';
import { pickRows, range, setBlock, setEntry, toRows, zeros } from '../../linalg/matrix.js';
import { requireList } from '../../model/scalar.js';
import { requireFields } from '../../options.js';
import { type OutputKind, requireIndex } from '../output.js';
import { SparseLuSolver } from '../sparse-lu-solver.js';

/** Columns at a time, which bounds the memory. */
const BATCH = 32;
/** A larger G, relative to the hopping, is the inverse of a rounding error. */
const LARGEST = 1e12;

/** A block of the retarded Green's function of the device. */
export const green: OutputKind<ComplexRows> = {
  setting: 'green',
  check({ green: settings }, { h }) {
    requireFields(settings, ['rows', 'columns'], 'green');
    for (const [name, list] of Object.entries({ rows: settings?.rows, columns: settings?.columns ?? [0] }))
      for (const [i, orbital] of requireList(list, `green.${name}`).entries())
        requireIndex(orbital, h.rows, `green.${name}[${i}]`);
  },
  compute({ solved: { device, equation, fallbacks }, context }) {
    const { rows = [], columns = rows } = context.green ?? {};
    // Sources must lie on the border, so the wanted columns join it.
    const old = device.layout.contacts;
    const contacts = Int32Array.from(new Set([...old, ...columns])).sort();
    const places = new Map(Array.from(contacts, (orbital, place) => [orbital, place]));
    const grown = contacts.length - old.length;
    const renumbered = (list: Int32Array): Int32Array => list.map((place) => places.get(old[place]) ?? place + grown);
    const borderSize = equation.borderSize + grown;
    const blocks = equation.blocks.map((part) => ({ ...part, rows: renumbered(part.rows) }));
    const solver = new SparseLuSolver({ ...device.layout, contacts, leadRows: device.layout.leadRows.map(renumbered) });
    try {
      const factors = fallbacks.includes('bound-state')
        ? undefined
        : solver.factor({ ...equation, borderSize, blocks });
      if (!factors || !(factors.amplification < LARGEST))
        throw new GreenwaveError('SINGULAR', "the Green's function diverges", {
          remedy: 'Move the energy slightly, or add a broadening',
        });
      const result = zeros(rows.length, columns.length);
      for (let first = 0; first < columns.length; first += BATCH) {
        const sources = zeros(borderSize, Math.min(BATCH, columns.length - first));
        for (const j of range(sources.cols)) setEntry(sources, places.get(columns[first + j]) as number, j, [1, 0]);
        setBlock(result, 0, first, pickRows(factors.waves(sources), rows));
      }
      return toRows(result);
    } finally {
      solver.dispose();
    }
  },
};
