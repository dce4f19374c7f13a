// Gaussian basis sets in the formats of CP2K and NWChem.
import { basename } from 'node:path';
import { SHELL_LETTERS } from '../dft/orbitals/atom/configuration.js';
import type { GaussianSet } from '../dft/orbitals/gth-basis.js';
import type { Contraction } from '../dft/orbitals/problem.js';
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { speciesOf } from '../model/elements.js';
import { sumOf } from '../numerics/vectors.js';
import { suggestion } from '../options.js';
import { notNumber, quoted, toNumber, wordsOf } from './numbers.js';
import { badFile } from './text.js';

export interface NamedSet extends GaussianSet {
  /** It was made for a pseudopotential. */
  pseudised: boolean;
}

interface Line {
  number: number;
  words: string[];
}

/** The set of one element, which is read only when it is chosen: libraries hold flaws that no job touches. */
interface Entry {
  names: string[];
  read(): NamedSet;
}

const isNumeric = ({ words }: Line): boolean => /^[-+.\d\u2212]/.test(words[0]);

function numbersOf(line: Line | undefined, count: number, path: string): number[] {
  if (!line) throw badFile(path, undefined, 'it ends within a basis set', 'It may be truncated; copy it again');
  if (line.words.length < count) throw badFile(path, line.number, `expected ${count} numbers`);
  return line.words.slice(0, count).map((word) => {
    if (Number.isNaN(toNumber(word))) throw badFile(path, line.number, ...notNumber(word));
    return toNumber(word);
  });
}

/** Each row has an exponent, and a coefficient for each of `ls`. */
function contractionsOf(head: Line, rows: (Line | undefined)[], ls: number[], path: string): Contraction[] {
  if (ls.some((l) => l < 0 || l > 4)) {
    throw new GreenwaveError('UNSUPPORTED', 'the shell is not one of s, p, d, f and g', {
      place: `${path}:${head.number}`,
      remedy: 'Take a smaller set',
    });
  }
  if (rows.length === 0 || ls.length === 0) throw badFile(path, head.number, 'the shell has no functions');
  const table = rows.map((row) => numbersOf(row, ls.length + 1, path));
  const wrong = table.findIndex(([exponent]) => !(exponent > 0));
  if (wrong >= 0) throw badFile(path, rows[wrong]?.number, 'an exponent must be positive');
  return ls.map((l, n) => ({ l, exponents: table.map((row) => row[0]), coefficients: table.map((row) => row[n + 1]) }));
}

function cp2kEntries(lines: Line[], element: string, path: string): Entry[] {
  return lines.flatMap(({ words: [symbol, ...names] }, first) => {
    if (speciesOf(symbol) !== element) return [];
    const read = (): NamedSet => {
      let at = first + 1;
      const counts = (length: number): number[] => {
        const numbers = numbersOf(lines[at], length, path);
        if (numbers.every((n) => Number.isInteger(n) && n >= 0 && n < 1000)) return numbers;
        throw badFile(path, lines[at].number, 'expected counts', 'Give a basis file of CP2K or NWChem');
      };
      const [sets] = counts(1);
      at++;
      const contractions = range(sets).flatMap(() => {
        const [, low, high, primitives] = counts(4);
        const shells = counts(5 + Math.max(0, high - low)).slice(4);
        const head = lines[at];
        const rows = range(primitives).map(() => lines[++at]);
        at++;
        const ls = shells.flatMap((count, n) => range(count).map(() => low + n));
        return sumOf(shells, (count) => count) === 0 ? [] : contractionsOf(head, rows, ls, path);
      });
      const valence = /-q(\d+)\b/i.exec(names.join(' '))?.[1];
      return {
        contractions,
        valence: valence ? Number(valence) : undefined,
        pseudised: valence !== undefined || /gth/i.test(names.join()),
      };
    };
    return [{ names, read }];
  });
}

function nwchemEntries(lines: Line[], element: string, path: string): Entry[] {
  const blocks = new Map<string, { head: Line; rows: Line[] }[]>();
  let [name, inEcp, replacesCore, open] = ['ao basis', false, false, false];
  let rows: Line[] = [];
  for (const line of lines) {
    const keyword = line.words[0].toLowerCase();
    if (isNumeric(line)) {
      rows.push(line);
      continue;
    }
    rows = [];
    if (keyword === 'basis') name = /"(?:[a-z]+_)?([^"]*)"/i.exec(line.words.join(' '))?.[1] ?? 'ao basis';
    if (['basis', 'ecp', 'so', 'end'].includes(keyword)) [inEcp, open] = [/ecp|so/.test(keyword), keyword !== 'end'];
    else if (speciesOf(keyword) !== element) continue;
    else if (inEcp) replacesCore = true;
    else blocks.set(name, [...(blocks.get(name) ?? []), { head: line, rows }]);
  }
  if (open) throw badFile(path, undefined, 'its last block has no "end"', 'It may be truncated; copy it again');
  return Array.from(blocks, ([title, shells]) => ({
    names: [title],
    read(): NamedSet {
      if (replacesCore) {
        throw new GreenwaveError('UNSUPPORTED', `the set of ${element} needs an effective core potential`, {
          place: path,
          remedy: 'Take an all-electron set, or one for GTH potentials',
        });
      }
      const contractions = shells.flatMap(({ head, rows }) => {
        const kind = (head.words[1] ?? '?').toLowerCase();
        const columns = Math.max(1, ...rows.map(({ words }) => words.length - 1));
        const ls = /^(sp|l)$/.test(kind) ? [0, 1] : range(columns).map(() => [...SHELL_LETTERS].indexOf(kind));
        return contractionsOf(head, rows, ls, path);
      });
      return { contractions, pseudised: false };
    },
  }));
}

/** `name` may be left out where the file has one set for the element, or one with the file's own name. All shells are taken as spherical. */
export function parseGaussianBasis(text: string, path: string, element: string, name?: string): NamedSet {
  const lines = text
    .split('\n')
    .map((line, n) => ({ number: n + 1, words: wordsOf(line.replace(/[#!].*/, '')) }))
    .filter(({ words }) => words.length > 0);
  const isNwchem = lines.some(({ words }) => /^basis$/i.test(words[0]) || /^[a-z]{1,2} s$/i.test(words.join(' ')));
  const entries = (isNwchem ? nwchemEntries : cp2kEntries)(lines, element, path);
  if (entries.length === 0)
    throw badFile(path, undefined, `it has no set for ${element}`, 'Give a basis file of CP2K or NWChem that has one');
  const known = entries.flatMap(({ names }) => names);
  const called = (wanted: string): Entry[] =>
    entries.filter(({ names }) => names.some((other) => other.toLowerCase() === wanted.toLowerCase()));
  const namesakes = called(basename(path));
  const chosen = name !== undefined ? called(name) : namesakes.length > 0 ? namesakes : entries;
  if (chosen.length === 0)
    throw badFile(path, undefined, `it has no set ${quoted(name ?? '')} for ${element}`, suggestion(name ?? '', known));
  if (name === undefined && chosen.length > 1) {
    const remedy = `Give the "name" of one, such as ${quoted(known[0] ?? '')}`;
    throw badFile(path, undefined, `it has ${chosen.length} sets for ${element}`, remedy);
  }
  const set = chosen[0].read();
  if (set.contractions.length === 0) throw badFile(path, undefined, `the set of ${element} has no functions`);
  return set;
}
