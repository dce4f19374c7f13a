// Which shells of an atom hold its electrons.
import { GreenwaveError } from '../../../errors.js';
import { range } from '../../../linalg/matrix.js';
import { elementOf } from '../../../model/elements.js';

export interface Subshell {
  n: number;
  l: number;
  electrons: number;
}

export const SHELL_LETTERS = 'spdfg';
export const shellName = ({ n, l }: { n: number; l: number }): string => `${n}${SHELL_LETTERS[l]}`;
export const atomicNumberOf = (element: string): number => range(119).findIndex((z) => elementOf(z) === element);

const FILLING_ORDER = '1s 2s 2p 3s 3p 4s 3d 4p 5s 4d 5p 6s 4f 5d 6p 7s 5f 6d 7p'.split(' ');
/** Where one electron departs from that order. Pd keeps one in 5s, so that its basis has an s orbital. */
const MOVES: [elements: string, from: string, to: string][] = [
  ['Cr Cu', '4s', '3d'],
  ['Nb Mo Ru Rh Pd Ag', '5s', '4d'],
  ['La Ce Gd', '4f', '5d'],
  ['Pt Au', '6s', '5d'],
];

/** Of the neutral atom, from the innermost shell to the outermost. */
export function configurationOf(element: string): Subshell[] {
  let left = atomicNumberOf(element);
  const [, from, to] = MOVES.find(([elements]) => elements.split(' ').includes(element)) ?? [];
  return FILLING_ORDER.map((name) => {
    const l = SHELL_LETTERS.indexOf(name[1]);
    const electrons = Math.min(left, 4 * l + 2);
    left -= electrons;
    return { n: Number(name[0]), l, electrons: electrons + Number(name === to) - Number(name === from) };
  })
    .filter(({ electrons }) => electrons > 0)
    .sort((a, b) => a.n - b.n || a.l - b.l);
}

/** The outer shells that hold `valence` electrons. */
export function valenceOf(element: string, valence: number): Subshell[] {
  const shells: Subshell[] = [];
  let left = valence;
  for (const shell of configurationOf(element).reverse()) {
    if (left < 1e-6) break;
    shells.unshift({ ...shell, electrons: Math.min(left, shell.electrons) });
    left -= shell.electrons;
  }
  if (left < 1e-6) return shells;
  throw new GreenwaveError('BAD_ARGUMENT', `${element} cannot have ${valence} valence electrons`);
}
