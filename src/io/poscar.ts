// VASP's POSCAR and CONTCAR.
import { isElement, speciesOf } from '../model/elements.js';
import {
  isFlat,
  type LatticeVectors,
  latticeOf,
  MAX_ATOMS,
  type Structure,
  toCartesian,
  type Vector3,
  vector,
  vectorAt,
  volumeOf,
} from '../model/structure.js';
import type { Cursor } from './cursor.js';
import { notNumber, toNumber, wordsOf } from './numbers.js';

function nextWords(cursor: Cursor, what: string): string[] {
  let words: string[] = [];
  while (words.length === 0) words = wordsOf(cursor.filled(what).replace(/[!#].*/, ''));
  return words;
}

/** Words may follow the numbers of a line. */
function leadingNumbers(words: string[]): number[] {
  const numbers = words.map(toNumber);
  return numbers.some(Number.isNaN) ? numbers.slice(0, numbers.findIndex(Number.isNaN)) : numbers;
}

function nextVector(cursor: Cursor, what: string): Vector3 {
  const words = nextWords(cursor, what);
  const numbers = leadingNumbers(words);
  if (numbers.length >= 3) return vectorAt(numbers);
  if (numbers.length < words.length) throw cursor.fault(...notNumber(words[numbers.length]));
  throw cursor.fault(`${what} should have 3 numbers, not ${numbers.length}`);
}

function readCell(cursor: Cursor): { cell: LatticeVectors; stretch: (raw: Vector3) => Vector3 } {
  const words = nextWords(cursor, 'the scale');
  const scales = leadingNumbers(words);
  if (scales.length === 0) throw cursor.fault(...notNumber(words[0]));
  if (scales.length === 1 ? scales[0] === 0 : scales.length !== 3 || scales.some((scale) => scale <= 0))
    throw cursor.fault('the scale should be one number other than zero, or three positive ones');
  const raw = latticeOf((i) => nextVector(cursor, `lattice vector ${i + 1}`));
  if (isFlat(raw)) throw cursor.fault('the lattice vectors are not independent');
  // A negative scale is the volume.
  const uniform = scales[0] < 0 ? Math.cbrt(-scales[0] / Math.abs(volumeOf(raw))) : scales[0];
  const stretch = (position: Vector3): Vector3 =>
    vector((i) => position[i] * (scales.length > 1 ? scales[i] : uniform));
  return { cell: latticeOf((i) => stretch(raw[i])), stretch };
}

function readSpecies(cursor: Cursor, title: string): string[] {
  const words = nextWords(cursor, 'the species');
  const named = Number.isNaN(toNumber(words[0]));
  const counts = leadingNumbers(named ? nextWords(cursor, 'the numbers of atoms') : words);
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (total < 1 || total > MAX_ATOMS || counts.some((count) => !Number.isInteger(count) || count < 0))
    throw cursor.fault(`expected the numbers of atoms: whole, and at most ${MAX_ATOMS} in all`);
  cursor.requireRoom(3 * total, `${total} atoms`);
  // VASP 4 has no line of species, and by custom lists them in the title.
  const names = named ? words : wordsOf(title);
  if (names.length !== counts.length || (!named && !names.every(isElement))) {
    const reason = named ? `${names.length} species have ${counts.length} counts` : 'the species are not named';
    throw cursor.fault(reason, 'Above the counts, give a line with one element for each');
  }
  // VASP 6 appends the name and the hash of the potential.
  return names.flatMap((name, i) => new Array<string>(counts[i]).fill(speciesOf(name.replace(/[_/].*/, ''))));
}

export function parsePoscar(cursor: Cursor): Structure {
  const title = cursor.title();
  const { cell, stretch } = readCell(cursor);
  const species = readSpecies(cursor, title);
  let [mode] = nextWords(cursor, 'the kind of coordinates');
  if (/^s/i.test(mode)) [mode] = nextWords(cursor, 'the kind of coordinates');
  if (!/^[a-z]/i.test(mode)) throw cursor.fault('expected "Direct" or "Cartesian"');
  const positions = species.map((_, atom) => {
    const raw = nextVector(cursor, `atom ${atom + 1} of ${species.length}`);
    return /^[ck]/i.test(mode) ? stretch(raw) : toCartesian(raw, cell);
  });
  // Velocities stand after a blank line or a heading, so numbers right here are atoms.
  if (leadingNumbers(wordsOf(cursor.text() ?? '')).length >= 3)
    throw cursor.fault(`there are more than the ${species.length} atoms that the counts state`);
  return { species, positions, cell, periodic: [true, true, true] };
}
