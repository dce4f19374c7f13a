// Chooses the reader of a structure.
import { basename } from 'node:path';
import { GreenwaveError } from '../errors.js';
import type { Structure } from '../model/structure.js';
import { type Cursor, openCursor } from './cursor.js';
import { parseExtendedXyz } from './extended-xyz.js';
import { toNumber, wordsOf } from './numbers.js';
import { parsePoscar } from './poscar.js';
import { parseXv } from './siesta/xv.js';

interface StructureFormat {
  name: RegExp;
  /** Of the first lines, each written as its count of leading numbers. */
  shape: RegExp;
  parse(cursor: Cursor): Structure;
}

const FORMATS: StructureFormat[] = [
  { name: /\.xv$/, shape: /^6 6 6 1 /, parse: parseXv },
  { name: /\.(ext)?xyz$/, shape: /^1 (\d+ )?(0|4) /, parse: parseExtendedXyz },
  { name: /poscar|contcar|\.vasp$/, shape: /^(\d+ )?(1|3) 3 3 3 /, parse: parsePoscar },
];

function shapeOf(cursor: Cursor): string {
  const counts: number[] = [];
  for (let text = cursor.text(); text !== undefined && counts.length < 5; text = cursor.text()) {
    if (text.trim()) counts.push([...wordsOf(text), ''].findIndex((word) => Number.isNaN(toNumber(word))));
  }
  return `${counts.join(' ')} `;
}

/** Reads extended XYZ, POSCAR or SIESTA's .XV. Lengths are in Å. */
export function readStructure(path: string): Structure {
  const cursor = openCursor(path);
  const shape = cursor.peek(() => shapeOf(cursor));
  const name = basename(path).toLowerCase().replace(/\.gz$/, '');
  const fitting = FORMATS.filter((format) => format.shape.test(shape));
  const named = (format: StructureFormat): boolean => format.name.test(name);
  const format = fitting.find(named) ?? fitting[0] ?? FORMATS.find(named);
  if (format) return format.parse(cursor);
  throw new GreenwaveError('BAD_FILE', 'this is not a structure in a known format', {
    place: `${path}:1`,
    remedy: 'Give extended XYZ, POSCAR or .XV',
  });
}
