// How large a problem is, known before any of it is built.
import { GreenwaveError } from '../errors.js';
import { resolveBackend } from '../linalg/backend.js';
import { binomial } from '../numerics/harmonics.js';
import { resources } from '../scan/resources.js';
import type { Molecule } from './molecule.js';

export const determinantCount = ({ configurations, orbitals, up, down }: Molecule): number =>
  configurations?.length ?? Math.round(binomial(orbitals.length, up) * binomial(orbitals.length, down));

/** The integrals, and the copies that their transformation makes. */
export const tensorBytes = (orbitals: number): number => 8 * 6 * orbitals ** 4;

/** A search holds the vectors of three spectra and the matrices that label one, beside the eigensolver's work. */
export function bytesOf(molecule: Molecule): number {
  const { orbitals, up, down, configurations, shape } = molecule;
  const count = determinantCount(molecule);
  const block = configurations ? count : count / shape.images.length;
  return (
    8 * block * (6 * count + 6 * block) + (up + down > 1 ? tensorBytes(orbitals.length) : 100 * orbitals.length ** 2)
  );
}

export const countText = (count: number): string =>
  count < 1e15 ? count.toLocaleString('en-US') : count.toPrecision(3);

export function requireRoom(bytes: number, what: string, place: string, remedy: string): void {
  const room = Math.min(resources().memory, resolveBackend() === 'wasm' ? 2 ** 32 : Number.POSITIVE_INFINITY);
  if (bytes <= room) return;
  const [need, have] = [bytes, room].map((size) => countText(Number((size / 1e9).toPrecision(2))));
  throw new GreenwaveError('UNSUPPORTED', `${what} need about ${need} GB, and there are ${have} GB`, { place, remedy });
}
