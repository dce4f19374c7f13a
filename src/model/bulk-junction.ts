// A stretch of a crystal, slab or wire between two leads of the same.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { Block, blochSystems, HOME } from './block.js';
import { type Hamiltonian, MAX_ORBITALS, MAX_TERMS } from './hamiltonian.js';
import type { Junction } from './junction.js';
import { type LayerOptions, PrincipalLayer } from './principal-layer.js';
import { vector } from './structure.js';
import { reachOf } from './supercell.js';

/** Orbitals of the device. What is left out means all. */
export interface Region {
  /** Along the transport direction, from 0. */
  cells?: number[];
  /** Within a cell. */
  orbitals?: number[];
}

export interface BulkOptions extends LayerOptions {
  axis: number;
  /** Cells in the device. Default: 1. */
  length?: number;
  /** Energies in eV that are added. */
  potential?: (Region & { value: number })[];
  vacancies?: Region[];
  /** η on the leads. */
  broadening?: number;
  deviceBroadening?: number;
}

function orbitalsOf(region: Region, length: number, size: number, place: string): number[] {
  const [cells, orbitals] = (
    [
      ['cells', length],
      ['orbitals', size],
    ] as const
  ).map(([name, count]) => {
    const indices = region[name] ?? range(count);
    const wrong = indices.find((index) => index >= count);
    if (wrong === undefined) return [...new Set(indices)];
    throw new GreenwaveError('INDEX_OUT_OF_RANGE', `${wrong} is beyond the ${count} ${name}`, {
      place: `${place}.${name}`,
      remedy: 'Indices count from 0',
    });
  });
  return cells.flatMap((cell) => orbitals.map((orbital) => cell * size + orbital));
}

export function bulkJunction(bulk: Hamiltonian, options: BulkOptions, warn: (message: string) => void): Junction {
  const { axis, length = 1, broadening = 0, deviceBroadening = 0 } = options;
  const { size, rows, cols, cells, s } = bulk;
  const spins = bulk.h.length as 1 | 2;
  const layer = new PrincipalLayer(bulk, axis, options);
  layer.dropped.report(warn, `beyond ${layer.cells} cells`, 'Raise "layers" or lower "cutoff" to keep them');
  // The leads must not reach each other, so a short device is filled up with perfect cells.
  const padded = Math.max(length, layer.cells);
  if (padded * size > MAX_ORBITALS || padded * rows.length > MAX_TERMS)
    throw new GreenwaveError(
      'BAD_ARGUMENT',
      `the device exceeds the limit of ${MAX_ORBITALS} orbitals or ${MAX_TERMS} terms`,
      { place: 'length' },
    );

  const potential = new Float64Array(padded * size);
  options.potential?.forEach((region, i) => {
    for (const orbital of orbitalsOf(region, length, size, `potential[${i}]`)) potential[orbital] += region.value;
  });
  const vacant = new Set(
    options.vacancies?.flatMap((region, i) => orbitalsOf(region, length, size, `vacancies[${i}]`)),
  );
  const kept = range(padded * size).filter((orbital) => !vacant.has(orbital));
  if (kept.length === 0) throw new GreenwaveError('BAD_ARGUMENT', 'no orbital is left', { place: 'vacancies' });
  const places = new Int32Array(padded * size).fill(-1);
  for (const [place, orbital] of kept.entries()) places[orbital] = place;

  const sideways = bulk.translations.map((translation) => vector((i) => (i === axis ? 0 : translation[i])));
  const device = new Block(spins, kept.length);
  const leads = [-1, 1].map((sign) => ({
    ...layer.blocks(spins, sign, sideways),
    coupling: new Block(spins, kept.length, layer.orbitals),
    broadening,
  }));
  for (let term = 0; term < rows.length; term++) {
    for (let from = 0; from < padded && layer.keeps(term); from++) {
      const to = from + layer.steps(term);
      const [source, target] = [from * size + rows[term], to * size + cols[term]];
      const inside = to >= 0 && to < padded;
      const block = inside ? device : leads[Number(to > 0)].coupling;
      const col = inside ? places[target] : layer.indexOf(cols[term], to < 0 ? -1 - to : to - padded, to);
      if (places[source] < 0 || col < 0) continue;
      block.add(places[source], col, sideways[cells[term]], bulk, term);
      // With an overlap, a potential enters a term as the mean of its two ends.
      const mean = (potential[source] + (inside ? potential[target] : 0)) / 2;
      if (s) block.addEnergy(places[source], col, sideways[cells[term]], mean * s[term]);
    }
  }
  if (!s) for (const [place, orbital] of kept.entries()) device.addEnergy(place, place, HOME, potential[orbital]);

  const interior = padded > length ? places.slice(0, length * size).filter((place) => place >= 0) : undefined;
  const periodic = reachOf(bulk).map((reach, i) => i !== axis && reach > 0);
  return {
    family: {
      kind: 'junction',
      energyUnit: 'eV',
      spins,
      spinDegeneracy: bulk.spinDegeneracy,
      transverse: { periodic, even: bulk.timeReversal && deviceBroadening === 0 },
      systems: blochSystems(spins, device, leads, { broadening: deviceBroadening, interior }),
    },
    leads: ['-', '+'].map((sign) => layer.report(`${sign}a${axis + 1}`)),
  };
}
