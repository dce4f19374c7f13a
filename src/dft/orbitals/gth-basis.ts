// The built-in Gaussian sets.
import { GreenwaveError } from '../../errors.js';
import { SHELL_LETTERS } from './atom/configuration.js';
import { GTH_BASIS_TABLE, GTH_DIFFUSE_TABLE } from './gth-basis-table.js';
import type { Contraction } from './problem.js';

/** The shells of one element. Coefficients are those of normalised primitives. */
export interface GaussianSet {
  contractions: Contraction[];
  /** Of the pseudopotential that it was made for, where that is known. */
  valence?: number;
}

export const GTH_BASIS_NAMES = [
  ...Object.keys(GTH_BASIS_TABLE),
  ...Object.keys(GTH_DIFFUSE_TABLE).map((name) => name.replace('gth-', 'gth-aug-')),
];

function setOf(table: string, element: string, name: string): GaussianSet {
  const lines = table.trim().split('\n');
  const [head, ...shells] = lines.find((line) => line.startsWith(`${element} `))?.split(' | ') ?? [];
  if (!head) {
    throw new GreenwaveError('UNSUPPORTED', `${name} has no functions for ${element}`, {
      remedy: `It covers ${lines.map((line) => line.split(' ')[0]).join(', ')}. Give ${element} "dzp", or a basis file`,
    });
  }
  const contractions = shells.map((shell): Contraction => {
    const numbers = shell.split(' ').slice(1).map(Number);
    const [exponents, coefficients] = [0, 1].map((parity) => numbers.filter((_, n) => n % 2 === parity));
    return { l: SHELL_LETTERS.indexOf(shell[0]), exponents, coefficients: numbers.length > 1 ? coefficients : [1] };
  });
  return { contractions, valence: Number(head.split(' ')[1]) };
}

/** `name` is one of GTH_BASIS_NAMES. */
export function builtInBasis(name: string, element: string): GaussianSet {
  const plain = name.replace('aug-', '');
  const diffuse = plain === name ? [] : setOf(GTH_DIFFUSE_TABLE[plain], element, name).contractions;
  const { contractions, valence } = setOf(GTH_BASIS_TABLE[plain], element, name);
  return { contractions: [...contractions, ...diffuse], valence };
}
