// GTH pseudopotentials in ABINIT's layout number 10, which pw.x reads from files named *.gth.
import { gthPseudopotential } from '../dft/gth.js';
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { elementOf } from '../model/elements.js';
import { toNumber, wordsOf } from './numbers.js';
import { badFile } from './text.js';
import type { PseudopotentialFile } from './upf.js';

const FUNCTIONALS: Record<number, string> = { 1: 'PZ', 7: 'PW', 11: 'PBE', [-101130]: 'PBE' };

export function parseGth(text: string, path: string): PseudopotentialFile {
  const lines = text.split('\n');
  let line = 1;
  /** The numbers of the next line, before its remark. `count` may depend on them. */
  const next = (count: (numbers: number[]) => number): number[] => {
    const numbers = wordsOf((lines[line++] ?? '').replaceAll(',', ' ')).map(toNumber);
    const taken = numbers.slice(0, count(numbers));
    if (taken.length === count(numbers) && taken.every(Number.isFinite)) return taken;
    throw badFile(
      path,
      line,
      'numbers are missing or out of range',
      "Give a GTH file in ABINIT's layout, with pspcod 10",
    );
  };
  const upTo = (value: number, most: number): number =>
    Number.isInteger(value) && value >= 0 && value <= most ? value : Number.NaN;
  const withRadius = (most: number): number[] =>
    next(([radius, count]) => ((radius > 0.05 || count === 0) && radius < 10 ? 2 + upTo(count, most) : Number.NaN));
  const [atomicNumber, valence] = next(([, charge]) => (charge > 0 ? 2 : Number.NaN));
  const [layout, functional] = next(() => 2);
  if (layout !== 10) {
    throw new GreenwaveError('UNSUPPORTED', `pspcod ${layout} is not supported`, {
      place: `${path}:${line}`,
      remedy: 'Give a file with pspcod 10, or name a built-in potential, such as gth-lda',
    });
  }
  const [localRadius, , ...localCoefficients] = withRadius(4);
  const [count] = next(([channels]) => 1 + 0 * upTo(channels, 4));
  const channels = range(count).map((l) => {
    const [radius, size, ...h] = withRadius(3);
    for (let row = 1; row < size; row++) h.push(...next(() => size - row));
    // The spin-orbit coefficients, which a scalar calculation does not use.
    for (let row = 0; l > 0 && row < size; row++) next(() => size - row);
    return { radius, h };
  });
  return {
    functional: FUNCTIONALS[functional] ?? `pspxc ${functional}`,
    pseudopotential: gthPseudopotential({
      element: elementOf(atomicNumber),
      valence,
      localRadius,
      localCoefficients,
      channels,
    }),
  };
}
