// Compares an electrode's matrix elements with those that the device has on the same atoms.
import { forEachEntry, SparseBuilder } from '../linalg/sparse.js';
import { nameAtoms, type Placement } from './electrode.js';
import { type Hamiltonian, required, siteOfOrbitals } from './hamiltonian.js';

/** Above these, more than imperfect screening or rounding is at work. The first is in eV. */
const HAMILTONIAN_NOTICE = 0.5;
const OVERLAP_NOTICE = 1e-3;

export interface Comparison {
  device: Hamiltonian;
  /** Whether a term of the device stays within one cell along the leads. */
  isDirect(term: number): boolean;
  placement: Placement;
  axis: number;
}

/** The largest differences within one cell, at transverse Γ. Warns of the atoms where they are large. */
export function compareLead(
  { device, isDirect, placement, axis }: Comparison,
  warn: (message: string) => void,
): { hamiltonianMismatch: number; overlapMismatch: number } {
  const lead = placement.hamiltonian;
  const [own, theirs] = [required(lead, 'sites'), required(device, 'sites')];
  const inDevice = new Int32Array(lead.size).fill(-1);
  for (const [atom, match] of placement.matches) {
    for (let orbital = own.firstOrbital[atom]; orbital < own.firstOrbital[atom + 1]; orbital++)
      inDevice[orbital] = theirs.firstOrbital[match.atom] + orbital - own.firstOrbital[atom];
  }
  const shared = new Set(inDevice);
  const atomOf = siteOfOrbitals(theirs);

  function largest(
    parts: (number | 'overlap')[],
    notice: number,
    describe: (gap: string, atoms: string) => string,
  ): number {
    const gaps = new Float64Array(theirs.positions.length);
    for (const part of parts) {
      const difference = new SparseBuilder();
      const add = ({ h, s }: Hamiltonian, term: number, row: number, col: number, sign: number): void => {
        if (part === 'overlap') difference.add(row, col, sign * (s?.[term] ?? 0));
        else difference.add(row, col, sign * h[part % h.length][2 * term], sign * h[part % h.length][2 * term + 1]);
      };
      device.rows.forEach((row, term) => {
        if (shared.has(row) && shared.has(device.cols[term]) && isDirect(term))
          add(device, term, row, device.cols[term], 1);
      });
      lead.rows.forEach((orbital, term) => {
        const [row, col] = [inDevice[orbital], inDevice[lead.cols[term]]];
        if (row >= 0 && col >= 0 && lead.translations[lead.cells[term]][axis] === 0) add(lead, term, row, col, -1);
      });
      forEachEntry(difference.build(device.size), (row, _, re, im) => {
        gaps[atomOf[row]] = Math.max(gaps[atomOf[row]], Math.hypot(re, im));
      });
    }
    const gap = gaps.reduce((most, value) => Math.max(most, value));
    if (gap > notice)
      warn(describe(gap.toPrecision(2), nameAtoms(placement.atoms.filter((atom) => gaps[atom] > notice))));
    return gap;
  }
  return {
    hamiltonianMismatch: largest(
      [...device.h.keys()],
      HAMILTONIAN_NOTICE,
      (gap, atoms) =>
        `its Hamiltonian differs from the device's by up to ${gap} eV on ${atoms}. Check the chemical potential, or screen the lead with more atoms`,
    ),
    overlapMismatch: largest(
      ['overlap'],
      OVERLAP_NOTICE,
      (gap, atoms) => `its overlap differs from the device's by up to ${gap} on ${atoms}. Use the same basis for both`,
    ),
  };
}
