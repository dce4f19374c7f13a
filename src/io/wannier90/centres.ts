// Wannier90's _centres.xyz: the centres as the species X, and then the atoms.
import type { Vector3 } from '../../model/structure.js';
import type { Cursor } from '../cursor.js';
import { parseExtendedXyz } from '../extended-xyz.js';
import { badFile } from '../text.js';

export function parseCentres(cursor: Cursor, size: number): Vector3[] {
  const { species, positions } = parseExtendedXyz(cursor);
  const centres = positions.filter((_, i) => species[i] === 'X');
  if (centres.length === size) return centres;
  const reason = `it holds ${centres.length} centres, but the Hamiltonian has ${size} Wannier functions`;
  throw badFile(cursor.path, 1, reason, 'It may come from another run; replace it, or remove it');
}
