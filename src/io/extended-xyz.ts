// XYZ, plain or extended by Lattice, Properties and pbc in its second line.
import { speciesOf } from '../model/elements.js';
import { isFlat, latticeOf, MAX_ATOMS, type Structure, vectorAt } from '../model/structure.js';
import type { Cursor } from './cursor.js';
import { notNumber, quoted, toNumber, wordsOf } from './numbers.js';

const PAIR =
  /(?<![^\s"])("[^"]*"|[^\s="]+)\s*=\s*("(?:[^"\\]|\\.)*"|'[^']*'|\{[^{}]*\}|\[\s*\[[^=]*?\]\s*\]|\[[^[\]]*\]|\S+)/g;
const KEYS = ['lattice', 'properties', 'pbc'];

function keysOf(comment: string, cursor: Cursor): Map<string, string[]> {
  const keys = new Map<string, string[]>();
  for (const [, name, value] of comment.replace(/[\u201c\u201d]/g, '"').matchAll(PAIR)) {
    const key = name.replaceAll('"', '').toLowerCase();
    if (!KEYS.includes(key)) continue;
    if (keys.has(key)) throw cursor.fault(`${name} appears twice`, 'Keep one');
    keys.set(key, wordsOf(value.replace(/["'{}[\],]/g, ' ')));
  }
  return keys;
}

function boxOf(keys: Map<string, string[]>, cursor: Cursor): Pick<Structure, 'cell' | 'periodic'> {
  const numbers = keys.get('lattice')?.map(toNumber);
  if (numbers && (numbers.length !== 9 || numbers.some(Number.isNaN)))
    throw cursor.fault('Lattice should hold nine numbers', 'Write the three vectors one after another, in quotes');
  const flags = keys.get('pbc') ?? [numbers ? 'T' : 'F'];
  if (![1, 3].includes(flags.length) || !flags.every((flag) => /^(t|f|true|false|0|1)$/i.test(flag)))
    throw cursor.fault('pbc should hold three of T and F');
  const [a, b = a, c = a] = flags.map((flag) => /^[t1]/i.test(flag));
  const cell = numbers && latticeOf((i) => vectorAt(numbers, 3 * i));
  // A sheet or a wire may leave its other vectors zero.
  const missing = [a, b, c].some((periodic, i) => periodic && !cell?.[i].some((x) => x !== 0));
  if (missing || (cell && a && b && c && isFlat(cell)))
    throw cursor.fault('the structure is periodic, but Lattice does not give independent vectors for it');
  return { ...(cell && { cell }), periodic: [a, b, c] };
}

/** Where the species and the position stand in an atom's line. A plain file may have any columns after them. */
function columnsOf(properties: string | undefined, cursor: Cursor): { species: number; pos: number; width?: number } {
  if (properties === undefined) return { species: 0, pos: 1 };
  const parts = properties.toLowerCase().split(':');
  const starts = new Map<string, number>();
  let width = 0;
  for (let at = 0; at < parts.length; at += 3) {
    if (!/^[sril]$/.test(parts[at + 1]) || !/^[1-9]\d*$/.test(parts[at + 2]))
      throw cursor.fault(`Properties is malformed at ${quoted(parts[at])}`, 'Write name:type:count for each column');
    starts.set(`${parts[at]}:${parts[at + 2]}`, width);
    width += Number(parts[at + 2]);
  }
  const [species, pos] = [starts.get('species:1') ?? starts.get('z:1'), starts.get('pos:3')];
  if (species === undefined || pos === undefined) throw cursor.fault('Properties lacks species:S:1 or pos:R:3');
  return { species, pos, width };
}

const isAtom = (words: string[]): boolean =>
  words.length > 3 && !words.slice(1, 4).some((word) => Number.isNaN(toNumber(word)));

function parseFrame(cursor: Cursor): Structure {
  const count = cursor.count('the number of atoms', MAX_ATOMS);
  cursor.requireRoom(4 * count, `${count} atoms`);
  const keys = keysOf(
    cursor.title((words) => /^[+-]?[\d.]/.test(words[3] ?? '') && !words.join().includes('=')),
    cursor,
  );
  const { species, pos, width } = columnsOf(keys.get('properties')?.join(''), cursor);
  const structure: Structure = { species: [], positions: [], ...boxOf(keys, cursor) };
  for (let atom = 0; atom < count; atom++) {
    const words = wordsOf(cursor.filled(`atom ${atom + 1} of ${count}`));
    if (width === undefined ? words.length < 4 : words.length !== width)
      throw cursor.fault(`an atom should have ${width ?? 4} columns, not ${words.length}`);
    const position = words.slice(pos, pos + 3).map(toNumber);
    if (position.some(Number.isNaN)) throw cursor.fault(...notNumber(words[pos + position.findIndex(Number.isNaN)]));
    structure.species.push(speciesOf(words[species]));
    structure.positions.push(vectorAt(position));
  }
  return structure;
}

/** Moves on to the next structure, and tells whether there is one. */
function findNext(cursor: Cursor, { species }: Structure): boolean {
  while (!/^\s*\d+\s*$/.test(cursor.peek(() => cursor.text()) ?? '')) {
    const text = cursor.text();
    if (text === undefined) return false;
    if (isAtom(wordsOf(text)))
      throw cursor.fault(`there are more than the ${species.length} atoms that the file states`);
  }
  return true;
}

export function parseExtendedXyz(cursor: Cursor): Structure {
  const structure = parseFrame(cursor);
  if (!findNext(cursor, structure)) return structure;
  cursor.text();
  throw cursor.fault('a second structure begins here', 'Keep the one that you mean');
}

/** One structure after another. */
export function parseTrajectory(cursor: Cursor): Structure[] {
  const frames = [parseFrame(cursor)];
  while (findNext(cursor, frames[frames.length - 1])) frames.push(parseFrame(cursor));
  return frames;
}
