// The dipole file of a real-time run of GPAW, in atomic units: time, charge and three components, and a comment with the kick.
import { type RealMatrix, realZeros } from '../linalg/real.js';
import { norm, type Vector3, vectorAt } from '../model/structure.js';
import type { Cursor } from './cursor.js';
import { notNumber, toNumber, wordsOf } from './numbers.js';

export interface KickedDipole {
  kick: Vector3;
  /** From the kick. */
  times: Float64Array;
  /** Their change since then, with a column for each axis. */
  dipoles: RealMatrix;
}

export function parseGpawDipole(cursor: Cursor): KickedDipole {
  const numbersOf = (text: string, count: number): number[] => {
    const words = wordsOf(text);
    const wrong = words.find((word) => Number.isNaN(toNumber(word)));
    if (wrong !== undefined) throw cursor.fault(...notNumber(wrong));
    if (words.length === count) return words.map(toNumber);
    throw cursor.fault(
      `expected ${count} numbers, not ${words.length}`,
      "Give GPAW's dipole file, or a run that the task dynamics saved",
    );
  };
  let kick: Vector3 | undefined;
  const rows: number[][] = [];
  for (let text = cursor.text(); text !== undefined; text = cursor.text()) {
    const stated = /^\s*#\s*kick\s*=\s*\[([^\]]*)\]/i.exec(text)?.[1];
    if (stated !== undefined) {
      if (kick) throw cursor.fault('a second kick', 'Give a run with one');
      kick = vectorAt(numbersOf(stated.replaceAll(',', ' '), 3));
    }
    if (/^\s*(#|$)/.test(text)) continue;
    const row = numbersOf(text.replace(/#.*/, ''), 5);
    // A restart repeats the times since its checkpoint.
    if (kick && !(row[0] <= rows[rows.length - 1]?.[0])) rows.push(row);
  }
  if (!kick || norm(kick) === 0)
    throw cursor.fault('no comment states a kick', 'Give a run after absorption_kick, with its "# Kick = [...]"');
  if (rows.length < 3) throw cursor.fault('fewer than three times follow the kick');
  const dipoles = realZeros(rows.length, 3);
  dipoles.values.set([2, 3, 4].flatMap((column) => rows.map((row) => row[column] - rows[0][column])));
  return { kick, times: Float64Array.from(rows, ([time]) => time - rows[0][0]), dipoles };
}
